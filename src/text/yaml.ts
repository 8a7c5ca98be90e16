import {
  CORE_SCHEMA,
  defineMappingTag,
  defineScalarTag,
  defineSequenceTag,
  floatCoreTag,
  intCoreTag,
  load,
  mapTag,
  mergeTag,
  NOT_RESOLVED,
  type ScalarTagDefinition,
  seqTag,
  YAMLException,
} from 'js-yaml';
import { InputError } from '../model/errors.ts';
import type { Json } from '../model/json.ts';
import { type Limits, limitError } from '../model/limits.ts';
import { refuseLeftovers } from './decode.ts';
import { refuseExpansion } from './expansion.ts';

/** A number whose spelling says more than its value, such as `1.10`. Its place decides which of the two is kept. */
class Spelled {
  readonly text: string;
  readonly value: Json;
  constructor(text: string, value: Json) {
    this.text = text;
    this.value = value;
  }
}

const VERSION_KEYS = new Set<unknown>(['version', 'openapi', 'swagger']);
const textOf = (value: unknown) => (value instanceof Spelled ? value.text : value);
const valueOf = (value: unknown) => (value instanceof Spelled ? value.value : value);

function keepingSpelling(tag: ScalarTagDefinition<number>) {
  return defineScalarTag<Json | Spelled>(tag.tagName, {
    ...tag,
    resolve(source, isExplicit, tagName) {
      const value = tag.resolve(source, isExplicit, tagName);
      if (value === NOT_RESOLVED) return value;
      if (!Number.isSafeInteger(value) && /^-?\d+$/.test(source)) return BigInt(source);
      if (!Number.isFinite(value)) return source;
      return String(value) === source ? value : new Spelled(source, value);
    },
  });
}

const SCHEMA = CORE_SCHEMA.withTags(
  mergeTag,
  keepingSpelling(intCoreTag),
  keepingSpelling(floatCoreTag),
  defineMappingTag(mapTag.tagName, {
    create: mapTag.create,
    keys: mapTag.keys,
    get: mapTag.get,
    identify: mapTag.identify,
    has: (map, key) => mapTag.has(map, textOf(key)),
    addPair: (map, key, value) =>
      mapTag.addPair(map, textOf(key), VERSION_KEYS.has(key) ? textOf(value) : valueOf(value)),
  }),
  defineSequenceTag(seqTag.tagName, {
    create: seqTag.create,
    identify: seqTag.identify,
    addItem: (list, item, index) => seqTag.addItem(list, valueOf(item), index),
  }),
);

export function parseYaml(text: string, name: string, limits: Limits): { value: Json; notes: string[] } {
  const notes: string[] = [];
  const read = (lastKeyWins: boolean): Json => {
    try {
      const options = { schema: SCHEMA, json: lastKeyWins, maxDepth: limits.depth + 2, maxTotalMergeKeys: 10_000_000 };
      // oxlint-disable-next-line typescript/no-unsafe-type-assertion -- the tags of SCHEMA build nothing but JSON
      return valueOf(load(text, options)) as Json;
    } catch (error) {
      if (!(error instanceof YAMLException)) throw error;
      const isRepeat = error.reason.includes('duplicated mapping key');
      if (!isRepeat) refuseLeftovers(text, name);
      const where = error.mark ? `${name}, line ${error.mark.line + 1}` : name;
      if (error.reason.includes('maxDepth')) throw limitError(`the nesting of ${name}`, 'depth', limits);
      if (lastKeyWins || !isRepeat) {
        throw new InputError(`${where}: not valid YAML: ${error.reason}`);
      }
      notes.push(`${where}: a key is repeated; of repeated keys only the last was read`);
      return read(true);
    }
  };
  const value = read(false);
  refuseExpansion(value, name, limits);
  return { value, notes };
}
