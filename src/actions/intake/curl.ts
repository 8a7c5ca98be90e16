import { parse } from 'shell-quote';
import { InputError } from '../../model/errors.ts';
import { asObject, asString, type JsonObject } from '../../model/json.ts';
import { DEFAULT_LIMITS } from '../../model/limits.ts';
import { SAFE_METHODS } from '../../net/request.ts';
import { parseJson } from '../../text/parse.ts';
import { isWorthSending, type KnownRequest, originOf } from './probes.ts';

export const isCurl = (word = ''): boolean => /^(?:.*[/\\])?curl(?:\.exe)?$/i.test(word);
/** Without what scripts and documentation put around a command: comments, a code fence and a prompt. */
const bareCommand = (text: string) =>
  text
    .replace(/\r\n?/g, '\n')
    .replace(/^(?:[ \t]*(?:(?:#|```).*)?\n)*[ \t]*(?:\$ +)?/, '')
    .replace(/\n```[^]*/, '');

export const startsAsCurl = (text: string): boolean => /^curl(?:\.exe)?\s/i.test(bareCommand(text.slice(0, 4096)));

const ESCAPES: Record<string, string> = { n: '\n', r: '\r', t: '\t' };

/** Browsers copy a text with an apostrophe or a line break as `$'…'`, which the library does not read. */
const withPlainQuotes = (text: string) =>
  text.replace(/'[^']*'|"(?:[^"\\]|\\[^])*"|\$'((?:[^'\\]|\\.)*)'/g, (whole, escaped?: string) => {
    const plain = escaped?.replace(
      /\\(?:u([\da-f]{4})|x([\da-f]{2})|(.))/gi,
      (_, unit?: string, byte?: string, letter = '') =>
        (unit ?? byte)
          ? String.fromCharCode(Number.parseInt(unit ?? byte ?? '', 16))
          : (ESCAPES[`${letter}`] ?? `${letter}`),
    );
    return plain === undefined ? whole : `'${plain.replaceAll("'", `'"'"'`)}'`;
  });

/** The words of a pasted command, up to a pipe or the like. A shell's `$NAME` becomes the config's `${NAME}`. */
export function wordsOfCurl(pasted: string): string[] {
  const command = bareCommand(pasted);
  const isForWindows = /\^["\n]/.test(command);
  const text = (isForWindows ? command.replaceAll('^\n', ' ').replace(/\^(.)/g, '$1') : command).replace(
    /[\\`]\n/g,
    ' ',
  );
  const words: string[] = [];
  let isInQuery = false;
  for (const entry of parse(withPlainQuotes(text), (name) => (name === '' ? '$' : `\${${name}}`))) {
    const glob = typeof entry !== 'string' && 'pattern' in entry ? entry.pattern : undefined;
    const word = typeof entry === 'string' ? entry : glob;
    // People leave a URL's `&` without quotes.
    const goesOn: boolean =
      typeof entry !== 'string' && 'op' in entry && entry.op === '&' && words.at(-1)?.includes('?') === true;
    if (word === undefined && !goesOn) break;
    if (word !== undefined) words.push(isInQuery ? `${words.pop()}&${word}` : word);
    isInQuery = goesOn;
  }
  return words;
}

const SHORT: Record<string, string> = {
  X: 'request',
  H: 'header',
  d: 'data',
  u: 'user',
  b: 'cookie',
  A: 'user-agent',
  e: 'referer',
  F: 'form',
  G: 'get',
  I: 'head',
  k: 'insecure',
  E: 'cert',
  x: 'proxy',
  T: 'upload-file',
  K: 'config',
  o: 'output',
  m: 'max-time',
  w: 'write-out',
  c: 'cookie-jar',
  D: 'dump-header',
  r: 'range',
  n: 'netrc',
};
const WITH_VALUE =
  /^(?:request|header|data(?:-.*)?|json|user|cookie|cookie-jar|user-agent|referer|form(?:-string)?|url|url-query|oauth2-bearer|cert|key|cacert|proxy(?:-user)?|upload-file|config|output|max-.*|connect-.*|write-out|dump-header|range|retry(?:-delay|-max-time)?|resolve|limit-rate|aws-sigv4|unix-socket|interface|trace(?:-ascii)?)$/;
const NOT_CARRIED_OVER =
  /^(?:insecure|proxy|resolve|connect-to|netrc|digest|ntlm|negotiate|aws-sigv4|unix-socket|config|upload-file)$/;

/** Each option by its long name. An argument by itself is a `url`. */
function optionsIn(words: readonly string[]): [name: string, value: string][] {
  const options: [string, string][] = [];
  const rest = words.slice(1);
  for (let word = rest.shift(); word !== undefined; word = rest.shift()) {
    const [, dashes, letter = '', more = ''] = /^(--?)(.)(.*)$/s.exec(word) ?? [];
    const name = dashes === '--' ? letter + more : (SHORT[letter] ?? letter);
    const attached = dashes === '-' ? more : '';
    if (!dashes) options.push(['url', word]);
    else if (WITH_VALUE.test(name)) options.push([name, attached || (rest.shift() ?? '')]);
    else {
      options.push([name, '']);
      if (attached) rest.unshift(`-${attached}`);
    }
  }
  return options;
}

export interface CurlRequest extends KnownRequest {
  /** `auth` and `tls`, for the source. */
  connection: JsonObject;
  /** Whether it may change something at the vendor. A GraphQL query is a POST that does not. */
  mayWrite: boolean;
  isMcp: boolean;
  notes: string[];
}

function encoded(value: string): string {
  const at = value.indexOf('=') + 1;
  return (
    value.slice(0, at).replace(/^=$/, '') +
    encodeURIComponent(value.slice(at)).replace(/%24%7B(\w+)%7D/g, (_, name: string) => `\${${name}}`)
  );
}

async function bodyOf(data: string, fields: readonly string[], contentType: string): Promise<JsonObject> {
  if (fields.length > 0)
    return { bodyType: 'multipart', body: Object.fromEntries(fields.map((field) => field.split(/=(.*)/s, 2))) };
  if (data === '') return {};
  if (/json/i.test(contentType) || (contentType === '' && /^\s*[{[]/.test(data)))
    return { body: await parseJson(data, "the command's body", DEFAULT_LIMITS) };
  return contentType === '' || contentType.includes('urlencoded')
    ? { bodyType: 'form', body: Object.fromEntries(new URLSearchParams(data)) }
    : { bodyType: 'text', body: data };
}

export async function readCurl(words: readonly string[]): Promise<CurlRequest> {
  const options = optionsIn(words);
  const all = (name: string) => options.flatMap(([each, value]) => (each === name ? value : []));
  const [address, ...others] = all('url');
  if (!address || others.length > 0)
    throw new InputError(
      `the curl command has ${address ? 'several URLs, or an option that is not known here' : 'no URL'}`,
    );
  if (
    options.some(([name, value]) => /^(?:data(?:-binary|-ascii)?|json|header)$/.test(name) && value.startsWith('@')) ||
    all('form').some((field) => /^[^=]*=[@<]/.test(field))
  )
    throw new InputError('the curl command reads a file with @. Put what is in it into the command');
  const data = options
    .filter(([name]) => /^data|^json$/.test(name))
    .map(([name, value]) => (name === 'data-urlencode' ? encoded(value) : value))
    .join('&');
  const isInQuery = all('get').length > 0;
  const query = [...all('url-query').map(encoded), ...(isInQuery && data ? [data] : [])];
  const url = [/^\w+:\/\/|^\$\{/.test(address) ? address : `http://${address}`, ...query].reduce(
    (whole, pair) => `${whole}${whole.includes('?') ? '&' : '?'}${pair}`,
  );

  const written = [
    ...all('header').map((header) => header.split(/:(.*)/s, 2).map((piece) => piece.trim())),
    ...Object.entries({ cookie: 'Cookie', 'user-agent': 'User-Agent', referer: 'Referer' }).flatMap(([option, name]) =>
      all(option).map((value) => [name, value]),
    ),
  ].flatMap(([name = '', value]) => (value && isWorthSending(name) ? [[name, value] as const] : []));
  const contentType = written.find(([name]) => /^content-type$/i.test(name))?.[1] ?? '';
  const more = await bodyOf(isInQuery ? '' : data, [...all('form'), ...all('form-string')], contentType);
  const implied = more.body === undefined ? 'GET' : 'POST';
  const method = (all('request').at(-1) ?? (all('head').length > 0 ? 'HEAD' : implied)).toUpperCase();
  const [[user], [token]] = [all('user'), all('oauth2-bearer')];
  const [username = '', password = ''] = user?.split(/:(.*)/s, 2) ?? [];
  const tls = Object.fromEntries(
    Object.entries({ ca: 'cacert', cert: 'cert', key: 'key' }).flatMap(([key, option]) =>
      all(option).map((path) => [key, path]),
    ),
  );
  const { query: document, jsonrpc, method: called } = asObject(more.body);
  const isQuery =
    method === 'POST' &&
    /^\s*(?:query\b[^]*)?\{/.test(asString(document) ?? '') &&
    !/\bmutation\b/.test(asString(document) ?? '');
  return {
    method,
    url,
    template: url.slice(originOf(url).length).replace(/(?<=\/)[^/?]*\d{2}[^/?]*|(?<=\/)\d(?=[/?]|$)/g, '{}'),
    // The client writes a multipart body's boundary itself.
    headers: Object.fromEntries(written.filter(([, value]) => !value.startsWith('multipart/'))),
    more: { ...more, ...(!SAFE_METHODS.has(method) && { allowWrites: true }) },
    connection: {
      ...(user && { auth: { type: 'basic', username, password } }),
      ...(token && { auth: { type: 'bearer', token } }),
      ...(Object.keys(tls).length > 0 && { tls }),
    },
    mayWrite: !SAFE_METHODS.has(method) && !isQuery,
    isMcp: jsonrpc !== undefined && /^(?:initialize|server\/discover|tools\/)/.test(asString(called) ?? ''),
    notes: options.flatMap(([name]) => (NOT_CARRIED_OVER.test(name) ? `curl's --${name} was left out` : [])),
  };
}
