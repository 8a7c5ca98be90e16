import type { Kind } from '../model/contract.ts';
import { dayOf } from '../model/days.ts';
import { InputError } from '../model/errors.ts';
import type { Direction, Finding } from '../model/finding.ts';
import type { Lifecycle } from '../model/lifecycle.ts';
import { DEFAULT_LIMITS as limits } from '../model/limits.ts';
import type { Mend } from '../model/mend.ts';

export type { Severity } from '../model/finding.ts';
export { type WatchedFetch, type WatchFetchOptions, watchFetch } from './watch-fetch.ts';
export type { Finding, Kind, Lifecycle, Mend };
export { InputError };

// The engines are imported when they are first used, so an application that only wraps `fetch` does not load them.

export interface CompareOptions {
  /** Detected when it is left out. JSON of no known kind is taken as a sample. */
  kind?: Kind;
  /** Whether you send or receive a bare JSON Schema. Default: both. */
  direction?: Direction;
  /** Subjects or patterns with `*`. Findings about others become `info`. */
  uses?: string[];
  /** Adds an example value to each breaking finding. */
  explain?: boolean;
}

export interface Comparison {
  kind: Kind;
  /** The most severe first. */
  findings: Finding[];
  /** What could not be compared. */
  notes: string[];
}

/** Compares two contracts, each given as text, bytes or a parsed value. It reads no file and sends no request. */
export async function compare(
  before: string | object,
  after: string | object,
  options: CompareOptions = {},
): Promise<Comparison> {
  const [{ diffTexts }, { compareOptionsIn, textOf }] = await Promise.all([
    import('../analysis/diff.ts'),
    import('./arguments.ts'),
  ]);
  const { kind: stated, direction, uses, explain } = compareOptionsIn(options);
  const request = { direction, explain, consumers: { uses }, today: dayOf(new Date()) };
  const { kind, findings, notes } = await diffTexts(
    textOf(before, 'before'),
    textOf(after, 'after'),
    { kind: stated, limits },
    request,
  );
  return { kind, findings, notes };
}

/**
 * What a response says about its own end. Its body is left unread; pass the parsed `body` to have that searched too, and the
 * `requestHeaders` to notice an answer from a newer version than the one you asked for.
 */
export async function readLifecycle(
  response: Pick<Response, 'url' | 'status' | 'headers'>,
  { body, requestHeaders }: { body?: unknown; requestHeaders?: ConstructorParameters<typeof Headers>[0] } = {},
): Promise<Lifecycle> {
  const [{ readLifecycle: read }, { bodyOf }] = await Promise.all([
    import('../lifecycle/response.ts'),
    import('./arguments.ts'),
  ]);
  if (typeof response?.headers?.entries !== 'function') throw new InputError('"response" must be a Response of fetch');
  return read({
    // A response that was made by hand has no address.
    url: response.url || 'https://unknown.invalid/',
    status: response.status,
    headers: Object.fromEntries([...response.headers].map(([name, value]) => [name, [value]])),
    requestHeaders: Object.fromEntries(new Headers(requestHeaders)),
    body: body === undefined ? undefined : await bodyOf(body, 'body').catch(() => undefined),
  });
}

/** Repairs a JSONata mapping from bodies of the old and the new shape, parsed or as JSON. It runs the mapping in this thread, with no time limit. */
export async function mend(
  expression: string,
  samples: { old: readonly unknown[]; new: readonly unknown[] },
): Promise<Mend> {
  const [{ judge }, { bodyOf }] = await Promise.all([import('../mapping/judge.ts'), import('./arguments.ts')]);
  if (typeof expression !== 'string') throw new InputError('"expression" must be the text of a mapping');
  const sideOf = (name: 'old' | 'new') => {
    if (!Array.isArray(samples?.[name]) || samples[name].length === 0)
      throw new InputError(`"${name}" must be a list of one or more bodies`);
    return Promise.all(samples[name].map((body) => bodyOf(body, name)));
  };
  return judge({ source: expression, sides: { samples: { before: await sideOf('old'), after: await sideOf('new') } } });
}
