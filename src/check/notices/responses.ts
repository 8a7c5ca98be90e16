import { readLifecycle } from '../../lifecycle/response.ts';
import type { Signal } from '../../lifecycle/signals.ts';
import type { Json } from '../../model/json.ts';
import type { Lifecycle } from '../../model/lifecycle.ts';
import type { Sighting } from '../../model/notice.ts';
import type { HttpAnswer } from '../../net/request.ts';
import { sha256 } from '../../text/stringify.ts';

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

interface Exchange {
  answer: HttpAnswer & { bytes?: Uint8Array };
  requestHeaders: Record<string, string> | undefined;
  subject: string | undefined;
}

/** The hash of a 304 that has no signals. It says nothing either way, since a 304 may leave headers out. */
export const NOT_MODIFIED_WITHOUT_SIGNALS = 'partial:';

/** The deprecation signals in the responses of one capture. */
export class ResponseSightings {
  readonly #signals: readonly Signal[];
  readonly #found = new Map<string, Sighting>();
  /** The last response is read only when needed, so that the body of an unchanged document is never parsed. */
  #unread: Exchange | undefined;
  /** A 304 may leave out headers that still apply. */
  #isComplete = true;

  constructor(signals: readonly Signal[]) {
    this.#signals = signals;
  }

  note(answer: Exchange['answer'], requestHeaders: Exchange['requestHeaders'], subject: Exchange['subject']): void {
    this.#readLast();
    this.#unread = { answer, requestHeaders, subject };
    if (answer.status === 304) this.#isComplete = false;
  }

  /** A hash of all signals so far. The body that is `document` is left out, as the cache has its own hash of that. */
  hash(document: Uint8Array | undefined): string {
    const last = this.#unread;
    const isDocument = last !== undefined && last.answer.bytes === document;
    if (!isDocument) this.#readLast();
    const inHeaders = isDocument
      ? this.#sightingIn({ ...last, answer: { ...last.answer, bytes: undefined } })
      : undefined;
    const signals = [...this.#found.values(), inHeaders ?? []].flat();
    const prefix = this.#isComplete ? '' : NOT_MODIFIED_WITHOUT_SIGNALS;
    return prefix + (signals.length > 0 ? sha256(JSON.stringify(signals)) : '');
  }

  #sightingIn({ answer, requestHeaders, subject }: Exchange): Sighting | undefined {
    const { deprecated, ...facts } = lifecycleOf(answer, requestHeaders, this.#signals);
    if (!deprecated) return undefined;
    return { ...facts, origin: 'response', key: subject ?? '', subjects: subject === undefined ? [] : [subject] };
  }

  #readLast(): void {
    const sighting = this.#unread && this.#sightingIn(this.#unread);
    this.#unread = undefined;
    if (!sighting) return;
    const { key, evidence, sunsetAt } = sighting;
    // Every page of a list repeats the same headers.
    this.#found.set(JSON.stringify([key, evidence.map((text) => text.split(':')[0]), sunsetAt]), sighting);
  }

  /** This capture's signals. If it failed part way or got a 304, the `earlier` ones that it has not replaced are added. */
  all(earlier: readonly Sighting[], isWholeCapture: boolean): Sighting[] {
    this.#readLast();
    const found = [...this.#found.values()];
    const isSuperseded = ({ key }: Sighting) =>
      found.some((sighting) => sighting.key === key && (isWholeCapture || sighting.sunsetAt !== undefined));
    const kept =
      isWholeCapture && this.#isComplete
        ? []
        : earlier.filter((sighting) => sighting.origin === 'response' && !isSuperseded(sighting));
    return [...new Map([...kept, ...found].map((sighting) => [JSON.stringify(sighting), sighting])).values()];
  }
}
