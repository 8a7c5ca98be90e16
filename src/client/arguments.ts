import { z } from 'zod';
import { KINDS } from '../model/contract.ts';
import { InputError } from '../model/errors.ts';
import { DIRECTIONS } from '../model/finding.ts';
import type { Json } from '../model/json.ts';
import { DEFAULT_LIMITS } from '../model/limits.ts';
import { decodeText } from '../text/decode.ts';
import { parseJson } from '../text/parse.ts';
import { stringifyJson } from '../text/stringify.ts';
import { validate } from '../workspace/validation.ts';
import { formatKeyPath } from '../workspace/yaml-file.ts';

const compareOptions = z.strictObject({
  kind: z.enum(KINDS).optional(),
  direction: z.enum(DIRECTIONS).optional(),
  uses: z.array(z.string()).optional(),
  explain: z.boolean().optional(),
});

export function compareOptionsIn(given: unknown): z.output<typeof compareOptions> {
  const plain: Json = JSON.parse(stringifyJson(given));
  const { data, problems } = validate(compareOptions, plain);
  if (data) return data;
  throw new InputError(problems.map(({ path, text }) => `${formatKeyPath(['options', ...path])} ${text}`).join('\n'));
}

/** What would be written as `{}`, such as a promise or a response, is refused: two of them would show no drift. */
export function textOf(given: unknown, name: string): string {
  if (typeof given === 'string') return given;
  if (given instanceof Uint8Array || given instanceof ArrayBuffer) return decodeText(new Uint8Array(given), name);
  const type = Object.prototype.toString.call(given).slice('[object '.length, -1);
  if (['Object', 'Array', 'Module', 'Boolean', 'Number', 'Null'].includes(type)) return stringifyJson(given);
  throw new InputError(
    `"${name}" must be text, bytes or a parsed value, and is ${type === 'Undefined' ? 'missing' : `of type ${type}`}`,
  );
}

export const bodyOf = async (given: unknown, name: string): Promise<Json> =>
  parseJson(textOf(given, name), `a body in "${name}"`, DEFAULT_LIMITS);
