import { createRequire } from 'node:module';
import { boolCoreTag, NOT_RESOLVED, nullCoreTag } from 'js-yaml';
import { NUMBER_TAGS, valueUnder } from './yaml-scalars.ts';

export interface LoadOptions {
  /** Whether the last of repeated keys wins. */
  json: boolean;
  maxDepth: number;
  maxTotalMergeKeys: number;
}

/** What is used of js-yaml 4, which has no types of its own. */
interface Version4 {
  load(text: string, options: LoadOptions & { schema: unknown }): unknown;
  Type: new (
    tag: string,
    options: { kind: string; resolve?(text: string | null): boolean; construct?(text: string | null): unknown },
  ) => unknown;
  FAILSAFE_SCHEMA: { extend(types: { implicit: unknown[]; explicit: unknown[] }): unknown };
  types: { merge: unknown };
}

/** YAML 1.1's tags, whose values are kept as they are written. */
const KINDS_OF_TAGS = { timestamp: 'scalar', binary: 'scalar', set: 'mapping', omap: 'sequence', pairs: 'sequence' };

/**
 * Reads what YAML 1.2 forbids but PyYAML and js-yaml 4 take, and so what vendors publish: a closing bracket or quoted text that
 * is indented too little, and the tags of YAML 1.1. Scalars mean the same as in the strict reading.
 */
export function loadLeniently(text: string, options: LoadOptions): unknown {
  const yaml: Version4 = createRequire(import.meta.url)('js-yaml-4');
  const scalars = [nullCoreTag, boolCoreTag, ...NUMBER_TAGS].map((tag) => {
    const construct = (source: string | null) => tag.resolve(source ?? '', false, tag.tagName);
    return new yaml.Type(tag.tagName, {
      kind: 'scalar',
      resolve: (source) => construct(source) !== NOT_RESOLVED,
      construct,
    });
  });
  const explicit = Object.entries(KINDS_OF_TAGS).map(
    ([name, kind]) => new yaml.Type(`tag:yaml.org,2002:${name}`, { kind }),
  );
  const schema = yaml.FAILSAFE_SCHEMA.extend({ implicit: [...scalars, yaml.types.merge], explicit });
  const root = { document: yaml.load(text, { ...options, schema }) ?? null };
  const holders = new Set<object>([root]);
  for (const holder of holders)
    for (const [key, written] of Object.entries(holder)) {
      const value = valueUnder(key, written);
      if (value !== written) Object.defineProperty(holder, key, { value });
      else if (typeof value === 'object' && value !== null) holders.add(value);
    }
  return root.document;
}
