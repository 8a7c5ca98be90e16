import { getOrInsert } from '../collections/maps.ts';
import { isObject, type Json } from '../model/json.ts';
import { HIDDEN, type Secret } from './secrets.ts';

// The one place that takes secrets out of a text, in each encoding that a vendor may repeat them in.

/** Shorter texts occur by chance, and hiding them would garble more than it protects. */
const SHORTEST_IN_MESSAGES = 4;
const SHORTEST_IN_DATA = 8;
const SHORTEST_IN_BASE64 = 10;
/** So do plain words. A password such as `postgres` is left in data, where replacing it would also give it away. */
const PLAIN_WORD = /^[A-Za-z][a-z]{0,11}$/;
/** A longer secret, such as a private key, is matched by a pattern for each piece. */
const LONGEST_PIECE = 500;

export const REDACTION_NOTE = `the vendor repeated a credential, which was replaced by ${HIDDEN}`;

const ENTITIES: Record<string, string> = { '&': 'amp', '<': 'lt', '>': 'gt', '"': 'quot', "'": 'apos' };
const CONTROLS: Record<string, string> = { '\n': 'n', '\r': 'r', '\t': 't' };

const hexOf = (code: number, width: number) =>
  code
    .toString(16)
    .padStart(width, '0')
    .replace(/[a-f]/g, (digit) => `[${digit}${digit.toUpperCase()}]`);

/** A character as it is, escaped as in JSON or HTML, or percent-encoded; also twice over. */
function spellingsOf(character: string): string {
  const units = character.split('').map((unit) => unit.charCodeAt(0));
  const inJson = units.map((unit) => String.raw`\\{1,4}u${hexOf(unit, 4)}`).join('');
  if (/[A-Za-z\d]/.test(character)) return `(?:${character}|${inJson})`;
  const code = character.codePointAt(0) ?? 0;
  const itself = units.map((unit) => `\\u${unit.toString(16).padStart(4, '0')}`).join('');
  return `(?:${[
    `&(?:#0{0,3}${code}|#[xX]0{0,3}${hexOf(code, 1)}${ENTITIES[character] ? `|${ENTITIES[character]}` : ''});`,
    [...Buffer.from(character)].map((byte) => `%(?:25)?${hexOf(byte, 2)}`).join(''),
    inJson,
    '"/\\\''.includes(character) ? String.raw`\\{0,3}${itself}` : itself,
    ...(CONTROLS[character] ? [String.raw`\\{1,4}${CONTROLS[character]}`] : []),
    ...(character === ' ' ? [String.raw`\+`] : []),
  ].join('|')})`;
}

/** What base64 makes of a value, wherever in the encoded text it starts. The characters at each end also depend on what is beside it. */
function inBase64(value: string): string[] {
  const bytes = Buffer.from(value);
  return [0, 1, 2].flatMap((offset) => {
    const shifted = Buffer.concat([Buffer.alloc(offset), bytes]);
    const [start, end] = [Math.ceil((offset * 4) / 3), Math.floor((shifted.length * 4) / 3)];
    const cores = [shifted.toString('base64'), shifted.toString('base64url')].map((text) => text.slice(start, end));
    return cores.filter((core) => core.length >= SHORTEST_IN_BASE64);
  });
}

/** A text that a secret may appear as. */
interface Form {
  text: string;
  /** Its longest run of letters and digits, which most escaping leaves alone. */
  anchor: string;
  pattern?: RegExp;
}

const forms = new WeakMap<Secret, Form[]>();

const formsOf = (secret: Secret) =>
  getOrInsert(forms, secret, () =>
    [...new Set([secret.value, ...(secret.isCredential ? inBase64(secret.value) : [])])]
      .flatMap((text) => text.match(new RegExp(`.{1,${LONGEST_PIECE}}(?:.{1,${SHORTEST_IN_BASE64}}$)?`, 'gsu')) ?? [])
      .map((text) => ({ text, anchor: text.split(/[^A-Za-z\d]/).sort((a, b) => b.length - a.length)[0] ?? '' })),
  );

/** The escapes of digits and letters start so. */
const ESCAPED_LETTERS = ['\\u003', '\\u004', '\\u005', '\\u006', '\\u007'];

/** The patterns that may match. One is compiled only when it is needed, as a fleet has thousands of secrets. */
function patternsFor(text: string | Buffer, secret: Secret): RegExp[] {
  const mayEscapeLetters = text.includes('\\u00') && ESCAPED_LETTERS.some((escape) => text.includes(escape));
  return formsOf(secret)
    .filter(({ anchor }, at) => text.includes(anchor) || (mayEscapeLetters && at === 0))
    .map((form) => (form.pattern ??= new RegExp(Array.from(form.text, spellingsOf).join(''), 'g')));
}

function replaceAll(text: string, secrets: readonly Secret[], labelOf: (secret: Secret) => string): string {
  let result = text;
  for (const secret of secrets.toSorted((a, b) => b.value.length - a.value.length))
    for (const pattern of patternsFor(result, secret)) result = result.replace(pattern, () => labelOf(secret));
  return result;
}

const isHiddenInData = ({ value, isCredential }: Secret) =>
  isCredential && value.length >= SHORTEST_IN_DATA && !PLAIN_WORD.test(value);

/** For our own messages, in which hiding too much does no harm. */
export function redactMessage(text: string, secrets: readonly Secret[]): string {
  const hidden = secrets.filter(
    ({ value, isCredential }) => value.length >= (isCredential ? SHORTEST_IN_MESSAGES : SHORTEST_IN_DATA),
  );
  return replaceAll(text, hidden, ({ label }) => label);
}

/** For a vendor's contracts and answers. One plain word replaces a credential, so that the text still parses. */
export const redactData = (text: string, secrets: readonly Secret[]): string =>
  replaceAll(text, secrets.filter(isHiddenInData), () => HIDDEN);

/** Gives the same value where there is nothing to replace. */
export function redactJson(value: Json, secrets: readonly Secret[]): Json {
  const hidden = secrets.filter(isHiddenInData);
  if (hidden.length === 0) return value;
  let hasChanged = false;
  const inText = (text: string) => {
    const redacted = text.length < SHORTEST_IN_DATA ? text : replaceAll(text, hidden, () => HIDDEN);
    hasChanged ||= redacted !== text;
    return redacted;
  };
  const walk = (held: Json): Json => {
    if (Array.isArray(held)) return held.map(walk);
    if (isObject(held))
      return Object.fromEntries(Object.entries(held).map(([key, inner]) => [inText(key), walk(inner)]));
    return typeof held === 'string' ? inText(held) : held;
  };
  const redacted = walk(value);
  return hasChanged ? redacted : value;
}

/** False only if redacting a document would leave this secret no work to do. */
export function mayHoldSecret(bytes: Uint8Array, secret: Secret): boolean {
  if (!isHiddenInData(secret)) return false;
  const document = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  // A zero byte is the mark of UTF-16.
  return (
    document.includes(0) || patternsFor(document, secret).some((pattern) => document.toString().search(pattern) >= 0)
  );
}
