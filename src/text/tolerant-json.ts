import { printParseErrorCode, visit } from 'jsonc-parser';
import { InputError } from '../model/errors.ts';
import { type Json, type JsonObject, setOwn } from '../model/json.ts';

const INTEGER = /^-?\d+$/;

function exactNumber(value: number, written: string): Json {
  if (Number.isSafeInteger(value)) return value;
  if (INTEGER.test(written)) return BigInt(written);
  return Number.isFinite(value) ? value : Math.sign(value) * Number.MAX_VALUE;
}

function parseOne(text: string, name: string, firstLine: number, depth: number, tooDeep: () => Error): Json {
  const top: Json[] = [];
  const open: (Json[] | JsonObject)[] = [];
  let key = '';
  const add = (value: Json) => {
    const parent = open.at(-1) ?? top;
    if (Array.isArray(parent)) parent.push(value);
    else setOwn(parent, key, value);
  };
  const begin = (container: Json[] | JsonObject) => {
    add(container);
    if (open.push(container) > depth) throw tooDeep();
  };
  visit(
    text,
    {
      onObjectBegin: () => begin({}),
      onArrayBegin: () => begin([]),
      onObjectEnd: () => open.pop(),
      onArrayEnd: () => open.pop(),
      onObjectProperty: (property) => {
        key = property;
      },
      onLiteralValue: (value: Json, offset, length) =>
        add(typeof value === 'number' ? exactNumber(value, text.slice(offset, offset + length)) : value),
      onError: (code, offset, length, line, column) => {
        const cause =
          open.length > 0 && offset + length >= text.trimEnd().length
            ? 'it ends too early. Was it cut short?'
            : printParseErrorCode(code)
                .replace(/(?<=[a-z])(?=[A-Z])/g, ' ')
                .toLowerCase();
        throw new InputError(`${name}, line ${firstLine + line}, column ${column + 1}: not valid JSON: ${cause}`);
      },
    },
    { allowTrailingComma: true },
  );
  return top[0] ?? null;
}

const isWholeRecord = (line: string | undefined) => line !== undefined && /^\s*(?:\{.*\}|\[.*\])\s*$/.test(line);

/** JSON with comments, trailing commas or long integers. JSON Lines becomes the list of its records. */
export function parseTolerantJson(text: string, name: string, depth: number, tooDeep: () => Error): Json {
  const lines = text.split(/\r?\n/);
  const [first, second] = lines.filter((line) => line.trim() !== '');
  if (!isWholeRecord(first) || !/^\s*[{[]/.test(second ?? '')) return parseOne(text, name, 1, depth, tooDeep);
  return lines.flatMap((line, index) => (line.trim() === '' ? [] : [parseOne(line, name, index + 1, depth, tooDeep)]));
}
