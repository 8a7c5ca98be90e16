import { readLifecycle } from '../../lifecycle/response.ts';
import type { Signal } from '../../lifecycle/signals.ts';
import type { Json } from '../../model/json.ts';
import type { Lifecycle } from '../../model/lifecycle.ts';
import type { Sighting } from '../../model/notice.ts';
import type { HttpAnswer } from '../../net/request.ts';

/** A signal in a body is a field of an ordinary answer; a whole spec is not searched. */
const LARGEST_SIGNAL_BODY = 1024 * 1024;

export function jsonBodyOf({ bytes }: { bytes?: Uint8Array }): Json | undefined {
  try {
    return bytes && bytes.length <= LARGEST_SIGNAL_BODY ? JSON.parse(new TextDecoder().decode(bytes)) : undefined;
  } catch {
    return undefined;
  }
}

export function lifecycleOf(
  answer: HttpAnswer & { bytes?: Uint8Array },
  requestHeaders: Record<string, string> | undefined,
  signals: readonly Signal[] = [],
): Lifecycle {
  const { url, status, headers } = answer;
  return readLifecycle({ url: url.href, requestHeaders, status, headers, body: jsonBodyOf(answer) }, signals);
}

/** What the responses of one capture said about their own end. */
export class ResponseSightings {
  readonly #signals: readonly Signal[];
  readonly #found = new Map<string, Sighting>();
  /** A 304 may leave out headers that still apply. */
  isComplete = true;

  constructor(signals: readonly Signal[]) {
    this.#signals = signals;
  }

  note(
    answer: HttpAnswer & { bytes?: Uint8Array },
    requestHeaders: Record<string, string> | undefined,
    subject: string | undefined,
  ): void {
    const { deprecated, ...facts } = lifecycleOf(answer, requestHeaders, this.#signals);
    if (answer.status === 304) this.isComplete = false;
    // Every page of a list repeats the same headers.
    const repeat = JSON.stringify([subject, facts.evidence.map((text) => text.split(':')[0]), facts.sunsetAt]);
    if (deprecated)
      this.#found.set(repeat, {
        ...facts,
        origin: 'response',
        key: subject ?? '',
        subjects: subject === undefined ? [] : [subject],
      });
  }

  /** With those from earlier captures that this one could not contradict. */
  all(earlier: readonly Sighting[], isWholeCapture: boolean): Sighting[] {
    const found = [...this.#found.values()];
    const isSuperseded = ({ key }: Sighting) =>
      found.some((sighting) => sighting.key === key && (isWholeCapture || sighting.sunsetAt !== undefined));
    const standing =
      isWholeCapture && this.isComplete
        ? []
        : earlier.filter((sighting) => sighting.origin === 'response' && !isSuperseded(sighting));
    return [...new Map([...standing, ...found].map((sighting) => [JSON.stringify(sighting), sighting])).values()];
  }
}
