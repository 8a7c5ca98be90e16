/** A text to hide, and what is shown in its place. */
export interface Secret {
  value: string;
  label: string;
  /** False for a variable's value that is probably no credential: messages hide it, but a contract keeps it. */
  isCredential: boolean;
}

const CREDENTIAL_NAME =
  /token|secret|key|passw|passphrase|^pass$|_pass$|authorization|(?:^|[_-])(?:auth|pat|sig|dsn)$|credential|cookie|signature|session|webhook/i;
const NOT_A_VALUE = /(?:url|file|path|method|type|keyid)$/i;
const HIDDEN = 'REDACTED';
/** Shorter texts occur by chance, and hiding them would garble more than it protects. */
const SHORTEST_IN_MESSAGES = 4;
export const SHORTEST_IN_CONTRACTS = 8;

export const namesCredential = (name: string): boolean => CREDENTIAL_NAME.test(name) && !NOT_A_VALUE.test(name);

export function credential(value: string, label = HIDDEN): Secret[] {
  // In `Bearer abc` the secret is the second word, which a server may echo alone.
  const bare = /^\w+ (\S+)$/.exec(value)?.[1];
  return [value, bare ?? []].flat().map((each) => ({ value: each, label, isCredential: true }));
}

/** The credentials inside a URL: its password, and query values with telling names. */
export function credentialsInUrl(text: string, label = HIDDEN): Secret[] {
  if (!/^(?:https?|wss?):/i.test(text) || !URL.canParse(text)) return [];
  const { username, password, searchParams } = new URL(text);
  const values = [...searchParams].filter(([name]) => namesCredential(name)).map(([, value]) => value);
  return [password || username, ...values].filter((value) => value !== '').flatMap((value) => credential(value, label));
}

const SIGNS_OF_SECRETS = [
  /:\/\/[^/\s@:]*:[^/\s@]+@/,
  /\b(?:bearer|basic) +[\w+/=.~-]{6}/i,
  /(?:password|pwd|secret|token|api_?key)["']?\s*[=:]\s*["']?[^\s"';]/i,
  /\b(?:sk|pk|rk|gh[pousr]|glpat|xox[a-z])[-_][\w-]{12}/i,
];

/** A long word in which letters and digits take turns, as they do in no name or version. */
const looksRandom = (word: string) => word.length >= 20 && (word.match(/[a-z]\d|\d[a-z]/gi)?.length ?? 0) >= 3;

export const looksSecret = (text: string): boolean =>
  SIGNS_OF_SECRETS.some((sign) => sign.test(text)) ||
  credentialsInUrl(text).length > 0 ||
  text
    .replace(/@sha256:\w+/, '')
    .split(/[^\w+-]/)
    .some(looksRandom);

function spellingsOf(value: string): string[] {
  const inQuery = new URLSearchParams({ '': value }).toString().slice(1);
  return [...new Set([value, JSON.stringify(value).slice(1, -1), inQuery, inQuery.replaceAll('+', '%20')])];
}

function replaceAll(text: string, secrets: readonly Secret[], labelOf: (secret: Secret) => string): string {
  return secrets
    .flatMap((secret) => spellingsOf(secret.value).map((spelling) => ({ spelling, label: labelOf(secret) })))
    .sort((a, b) => b.spelling.length - a.spelling.length)
    .reduce((result, { spelling, label }) => result.replaceAll(spelling, () => label), text);
}

export function redactMessage(text: string, secrets: readonly Secret[]): string {
  const hidden = secrets.filter(
    ({ value, isCredential }) => value.length >= (isCredential ? SHORTEST_IN_MESSAGES : SHORTEST_IN_CONTRACTS),
  );
  return replaceAll(text, hidden, ({ label }) => label);
}

/** A vendor may echo a credential into its contract. One plain word replaces it, so that the text still parses. */
export function redactContract(text: string, secrets: readonly Secret[]): string {
  const hidden = secrets.filter(({ value, isCredential }) => isCredential && value.length >= SHORTEST_IN_CONTRACTS);
  return replaceAll(text, hidden, () => HIDDEN);
}

/** A URL without the parts that usually hold secrets. */
export function displayUrl(url: URL | string): string {
  const text = url.toString();
  if (text.includes('{{') || !URL.canParse(text)) return text.replace(/\/\/[^/]*@/, '//').replace(/\?(?!:).*/s, '?…');
  const { protocol, host, pathname, search } = new URL(url);
  return `${protocol}//${host}${pathname}${search && '?…'}`;
}
