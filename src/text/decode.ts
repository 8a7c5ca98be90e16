import { isUtf8 } from 'node:buffer';
import { InputError } from '../model/errors.ts';

/** Windows-1252 differs from Latin-1 at 0x80 to 0x9F, where some Node.js releases' TextDecoder gets it wrong. */
const WINDOWS_1252_HIGH = '€\u0081‚ƒ„…†‡ˆ‰Š‹Œ\u008dŽ\u008f\u0090‘’“”•–—˜™š›œ\u009džŸ';

const asWindows1252 = (latin1: string) =>
  latin1.replace(/[\u0080-\u009f]/g, (byte) => WINDOWS_1252_HIGH.charAt(byte.charCodeAt(0) - 0x80));

function utf16Of(bytes: Uint8Array): 'utf-16le' | 'utf-16be' | undefined {
  const [first, second] = bytes;
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0 && bytes[3] === 0)) return 'utf-16le';
  if ((first === 0xfe && second === 0xff) || (first === 0 && second !== 0 && bytes[2] === 0)) return 'utf-16be';
  return undefined;
}

const HIGH_BYTES = /[\u0080-\u00ff]+/g;
/** Western text seldom has more accented letters in a row; Cyrillic, Greek and East Asian code pages always do. */
const LONGEST_WESTERN_RUN = 3;

/** Reads each run of high bytes as UTF-8 if it is that, so that one stray byte does not garble the rest. */
function decodeMixed(buffer: Buffer, name: string): string {
  const bytewise = buffer.toString('latin1');
  return bytewise.replace(HIGH_BYTES, (run, offset: number) => {
    const bytes = Buffer.from(run, 'latin1');
    if (isUtf8(bytes)) return bytes.toString();
    const text = asWindows1252(run);
    if (run.length <= LONGEST_WESTERN_RUN && !/\p{Cc}/u.test(text)) return text;
    throw new InputError(
      `${name}, line ${lineAt(bytewise, offset)}: it is not UTF-8, UTF-16 or Windows-1252. Save it as UTF-8`,
    );
  });
}

const XML_ENCODING = /^\s*<\?xml[^>]*\sencoding=["']([\w.:-]+)/;
const XML_DECLARATION_BYTES = 200;

/** Gives nothing for a name that is unknown, or one of Unicode, which the bytes have shown to be wrong. */
function decodeAs(buffer: Buffer, charset: string): string | undefined {
  try {
    const decoder = new TextDecoder(charset);
    if (decoder.encoding === 'windows-1252') return asWindows1252(buffer.toString('latin1'));
    return decoder.encoding.startsWith('utf-') ? undefined : decoder.decode(buffer);
  } catch {
    return undefined;
  }
}

/**
 * Reads UTF-8 and UTF-16, with or without a byte-order mark, then a charset that is declared, and else Windows-1252. Valid UTF-8
 * wins over a declaration, as many servers label everything ISO-8859-1.
 */
export function decodeText(bytes: Uint8Array, name: string, charset?: string): string {
  const utf16 = utf16Of(bytes);
  if (utf16) return new TextDecoder(utf16).decode(bytes);
  const hasMark = bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf;
  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength).subarray(hasMark ? 3 : 0);
  const text = buffer.toString('utf8');
  // Invalid bytes become U+FFFD, so a text without one needs no second look.
  if (!text.includes('\ufffd') || isUtf8(buffer)) return text;
  const declared = charset ?? XML_ENCODING.exec(text.slice(0, XML_DECLARATION_BYTES))?.[1];
  return (declared && !hasMark ? decodeAs(buffer, declared) : undefined) ?? decodeMixed(buffer, name);
}

export function lineAt(text: string, offset: number): number {
  let line = 1;
  for (let at = text.indexOf('\n'); at !== -1 && at < offset; at = text.indexOf('\n', at + 1)) line += 1;
  return line;
}

const CONFLICT = [/^<{7} /m, 'it has unresolved merge-conflict markers'] as const;
const LEFTOVERS = [
  CONFLICT,
  [/^```/m, 'it has a Markdown code fence; remove the ``` lines'],
  [/^[ \u00a0]*(?:[\w-]+:)?\u00a0/m, 'it has a no-break space (U+00A0) where a plain space belongs'],
] as const;

/** Names what an editor, a merge or a paste left in a text that does not parse, as the parser's own message would not. */
export function refuseLeftovers(text: string, name: string, which: 'all' | 'conflicts' = 'all'): void {
  for (const [pattern, cause] of which === 'all' ? LEFTOVERS : [CONFLICT]) {
    const match = pattern.exec(text);
    if (match) throw new InputError(`${name}, line ${lineAt(text, match.index)}: ${cause}`);
  }
}

/** For a file whose parser would take conflict markers for content, or blame something else. */
export function decodeMerged(bytes: Uint8Array, name: string): string {
  const text = decodeText(bytes, name);
  refuseLeftovers(text, name, 'conflicts');
  return text;
}
