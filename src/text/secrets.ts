import { percentDecoded } from './percent-encoding.ts';

// What counts as a secret. `redaction.ts` takes these out of texts.

/** A text to hide, and what is shown in its place. */
export interface Secret {
  value: string;
  label: string;
  /** False for a variable's value that is probably no credential: messages hide it, but data keeps it. */
  isCredential: boolean;
}

export const HIDDEN = 'REDACTED';

const CREDENTIAL_NAME =
  /token|secret|key|passw|passphrase|^pass$|_pass$|^pwd$|authorization|(?:^|[_-])(?:auth|pat|sig|dsn)$|credential|cookie|signature|session|webhook/i;
const NOT_A_VALUE = /(?:url|file|path|method|type|keyid)$/i;
/** The other names, such as `sort_key` and `session`, are as often those of ordinary settings. */
const ONLY_FOR_CREDENTIALS = /token|secret|pass|pwd|auth|credential|cookie|(?:^|api|access|private|routing)[_-]?key$/i;
const WORDS = /^[-+]?[A-Za-z]{1,14}(?:[_.,: -][A-Za-z]{1,14}){0,3}$|^\d{1,10}$|^\d{4}-\d\d-\d\d/;

export const namesCredential = (name: string): boolean => CREDENTIAL_NAME.test(name) && !NOT_A_VALUE.test(name);

/** What a header's value is made of. A server may echo each part alone. */
function partsOf(value: string): string[] {
  const [, scheme = '', token] = /^(\w+) (\S+)$/.exec(value) ?? [];
  if (token === undefined) return [];
  const isBasic = /^basic$/i.test(scheme) && /^[A-Za-z\d+/]+={0,2}$/.test(token) && token.length % 4 === 0;
  const password = isBasic && /:([ -~]+)$/.exec(atob(token))?.[1];
  return password ? [token, password] : [token];
}

/** A value that is a credential by where it came from: the settings of `auth`, the encrypted store, or a login. */
export const credential = (value: string, label = HIDDEN): Secret[] =>
  [value, ...partsOf(value)].map((each) => ({ value: each, label, isCredential: true }));

/** A header, variable, flag or parameter, of which only the name and the value can tell. */
export function credentialsNamed(name: string, value: string, label = HIDDEN): Secret[] {
  if (!namesCredential(name) || (!ONLY_FOR_CREDENTIALS.test(name) && WORDS.test(value))) return [];
  const cookies = /cookie/i.test(name) ? [...value.matchAll(/=\s*"?([^;"\s]+)/g)].map(([, each = '']) => each) : [];
  return [value, ...cookies.filter((each) => !WORDS.test(each))].flatMap((each) => credential(each, label));
}

const USER_IN_URL = /\b([a-z][a-z\d+.-]{0,30}):\/\/([^/\s:@]*)(?::([^/\s]*))?@/gi;
const HEADER = /^([\w-]+): *(\S.*)$/;
const ASSIGNMENT = /(?<![\w.-])([\w.-]+)"? *(?:=|(?<=") *:) *(?:"([^"]*)"|'([^']*)'|([^\s&;,"']+))/g;

/** The credentials inside a URL of any scheme, a connection string, or a command's argument such as `TOKEN=abc`. */
export function credentialsIn(text: string, label = HIDDEN): Secret[] {
  // Over HTTP, a user without a password is a token.
  const passwords = [...text.matchAll(USER_IN_URL)].flatMap(
    ([, scheme = '', user = '', password]) => password || (/^(?:http|ws)/i.test(scheme) && user) || [],
  );
  const [, header = '', headerValue = ''] = HEADER.exec(text) ?? [];
  const assigned = [...text.matchAll(ASSIGNMENT)].flatMap(([, name = '', ...values]) => {
    const value = values.join('');
    const inner = value.includes('=') ? credentialsIn(value, label) : [];
    return [...credentialsNamed(name, percentDecoded(value), label), ...inner];
  });
  return [
    ...passwords.flatMap((password) => credential(percentDecoded(password), label)),
    ...credentialsNamed(header, headerValue, label),
    ...assigned,
  ].filter(({ value }) => value !== '');
}

const SIGNS_OF_SECRETS = [
  /\b(?:bearer|basic) +[\w+/=.~-]{6}/i,
  /(?:password|pwd|secret|token|api_?key)["']?\s*[=:]\s*["']?[^\s"';]/i,
  /\b(?:sk|pk|rk|gh[pousr]|glpat|xox[a-z])[-_][\w-]{12}/i,
];

/** Whether a text has the form of a credential, whatever it is called. */
export const hasSignsOfSecret = (text: string): boolean => SIGNS_OF_SECRETS.some((sign) => sign.test(text));

/** A long word in which letters and digits take turns, as they do in no name or version. */
const looksRandom = (word: string) => word.length >= 20 && (word.match(/[a-z]\d|\d[a-z]/gi)?.length ?? 0) >= 3;

export const looksSecret = (text: string): boolean =>
  hasSignsOfSecret(text) ||
  credentialsIn(text).length > 0 ||
  text
    .replace(/@sha256:\w+/, '')
    .split(/[^\w+-]/)
    .some(looksRandom);

/** A URL without the parts that usually hold secrets. */
export function displayUrl(url: URL | string): string {
  const text = url.toString();
  if (text.includes('{{') || !URL.canParse(text)) return text.replace(/\/\/[^/]*@/, '//').replace(/\?(?!:).*/s, '?…');
  const { protocol, host, pathname, search } = new URL(url);
  return `${protocol}//${host}${pathname}${search && '?…'}`;
}
