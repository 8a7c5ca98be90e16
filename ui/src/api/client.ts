declare global {
  interface JSON {
    rawJSON?: (text: string) => unknown;
  }
}

/** A refusal by the daemon, or no answer from it. */
class Refusal extends Error {
  readonly code: string;

  constructor(code: string, message: string) {
    super(message);
    this.code = code;
  }
}

/** The path under which the daemon is served, without a final slash. Its scripts are in a folder right below that. */
export const BASE = new URL(import.meta.url).pathname.replace(/\/assets\/[^/]*$/, '');

type Query = Record<string, string | number | readonly string[] | undefined>;

/** A tag for paths, which keeps each value one segment. `@` and `+` stay, so that an instance's id reads as it is. */
export const route = (pieces: TemplateStringsArray, ...values: string[]): string =>
  String.raw(pieces, ...values.map((value) => encodeURIComponent(value).replace(/%40|%2B/g, decodeURIComponent)));

export function withQuery(path: string, query: Query): string {
  const pairs = Object.entries(query).flatMap(([name, values]) =>
    values === undefined || values === '' ? [] : [values].flat().map((value) => [name, `${value}`]),
  );
  return pairs.length > 0 ? `${path}?${new URLSearchParams(pairs)}` : path;
}

/** Long ids are not rounded, where the browser shows a number's source. */
const keepLongIntegers = (_: string, value: unknown, context?: { source?: string }) =>
  typeof value === 'number' && !Number.isSafeInteger(value) && /^-?\d+$/.test(context?.source ?? '')
    ? BigInt(context?.source ?? '')
    : value;

export const jsonText = (value: unknown, indent?: number): string =>
  JSON.stringify(
    value,
    (_, item: unknown) => (typeof item === 'bigint' ? (JSON.rawJSON?.(`${item}`) ?? `${item}`) : item),
    indent,
  );

function refusalIn(text: string, status: number): Refusal {
  try {
    const { error }: { error: { code: string; message: string } } = JSON.parse(text);
    return new Refusal(error.code, error.message);
  } catch {
    return new Refusal('no_answer', `The daemon did not answer; something in front of it said ${status}`);
  }
}

export async function call<T>(method: string, path: string, body?: unknown, token?: string): Promise<T> {
  const response = await fetch(`${BASE}/api/v1/${path}`, {
    method,
    headers: {
      ...(body !== undefined && { 'content-type': 'application/json' }),
      ...(token !== undefined && { authorization: `Bearer ${token}` }),
    },
    ...(body !== undefined && { body: jsonText(body) }),
  }).catch(() => {
    throw new Refusal('no_answer', 'The daemon does not answer. Is it running?');
  });
  const text = await response.text();
  if (!response.ok) throw refusalIn(text, response.status);
  return JSON.parse(text, /[:[,]-?\d{16}/.test(text) ? keepLongIntegers : undefined);
}

export const hasCode = (error: unknown, code: string): boolean => error instanceof Refusal && error.code === code;
