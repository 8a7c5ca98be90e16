import {
  CORE_SCHEMA,
  defineMappingTag,
  defineSequenceTag,
  load,
  mapTag,
  mergeTag,
  seqTag,
  type YAMLException,
} from 'js-yaml';
import { InputError } from '../model/errors.ts';
import type { Json } from '../model/json.ts';
import { type Limits, limitError } from '../model/limits.ts';
import { refuseLeftovers } from './decode.ts';
import { refuseExpansion } from './expansion.ts';
import { type LoadOptions, loadLeniently } from './lenient-yaml.ts';
import { NUMBER_TAGS, textOf, valueOf, valueUnder } from './yaml-scalars.ts';

const SCHEMA = CORE_SCHEMA.withTags(
  mergeTag,
  ...NUMBER_TAGS,
  defineMappingTag(mapTag.tagName, {
    create: mapTag.create,
    keys: mapTag.keys,
    get: mapTag.get,
    identify: mapTag.identify,
    has: (map, key) => mapTag.has(map, textOf(key)),
    addPair: (map, key, value) => mapTag.addPair(map, textOf(key), valueUnder(key, value)),
  }),
  defineSequenceTag(seqTag.tagName, {
    create: seqTag.create,
    identify: seqTag.identify,
    addItem: (list, item, index) => seqTag.addItem(list, valueOf(item), index),
  }),
);

const REPEATED_KEY = 'duplicated mapping key';

/** Of either version of the library. */
const isYamlError = (error: unknown): error is YAMLException =>
  error instanceof Error && error.name === 'YAMLException';

function loadEitherWay(text: string, name: string, options: LoadOptions): unknown {
  try {
    return load(text, { ...options, schema: SCHEMA });
  } catch (error) {
    if (!isYamlError(error) || error.reason.includes(REPEATED_KEY) || error.reason.includes('maxDepth')) throw error;
    refuseLeftovers(text, name);
    return loadLeniently(text, options);
  }
}

export function parseYaml(text: string, name: string, limits: Limits): { value: Json; notes: string[] } {
  const notes: string[] = [];
  const read = (lastKeyWins: boolean): Json => {
    const options = { json: lastKeyWins, maxDepth: limits.depth + 2, maxTotalMergeKeys: 10_000_000 };
    try {
      // oxlint-disable-next-line typescript/no-unsafe-type-assertion -- the tags build nothing but JSON
      return valueOf(loadEitherWay(text, name, options)) as Json;
    } catch (error) {
      if (!isYamlError(error)) throw error;
      const isRepeat = error.reason.includes(REPEATED_KEY);
      const where = error.mark ? `${name}, line ${error.mark.line + 1}` : name;
      if (error.reason.includes('maxDepth')) throw limitError(`the nesting of ${name}`, 'depth', limits);
      if (lastKeyWins || !isRepeat) {
        throw new InputError(`${where}: not valid YAML: ${error.reason}`);
      }
      notes.push(`${where}: a key is repeated; only its last value was read`);
      return read(true);
    }
  };
  const value = read(false);
  refuseExpansion(value, name, limits);
  return { value, notes };
}
