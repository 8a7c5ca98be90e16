import type { ChangeNode } from '../../model/change.ts';
import { type Json, jsonEqual } from '../../model/json.ts';
import { DIRECTED, SINGLE } from '../rules.ts';
import type { Schema } from '../schema.ts';
import { Pair, type Recorder, siteOf } from './pair.ts';

/** A default that a person chose names a day or a round minute, as a dated version does. */
const CLOCK_READING = /^\d{4}-\d\d-\d\d[T ]\d\d:\d\d:(?!(?:00|59)(?:\.0+|\.9+)?(?:Z|[+-]|$))/;
const TIMESTAMP = /^\d{4}-\d\d-\d\d[T ]\d\d:\d\d/;
/** Seconds or milliseconds since 1970, from 2017 to 2033. */
const EPOCH = /^1[5-9]\d{8}(?:\d{3}|\.\d+)?$/;
/** A UUID of a version that is drawn or timed, an ObjectId, a ULID. */
const RANDOM_IDS = [
  /^[\da-f]{8}-?[\da-f]{4}-?[1467][\da-f]{3}-?[89ab][\da-f]{3}-?[\da-f]{12}$/i,
  /^(?=.*[a-f])[\da-f]{24}$/,
  /^0[\dA-HJKMNP-TV-Z]{25}$/,
];

/** Whether the generator of the contract worked a default out anew, as it does for `now()` or `uuid()`. */
function isGenerated(before: Json | undefined, after: Json | undefined): boolean {
  const texts = [before, after].map((value) =>
    typeof value === 'string' || typeof value === 'number' ? `${value}` : '',
  );
  const all = (pattern: RegExp) => texts.every((text) => pattern.test(text));
  return (
    (all(TIMESTAMP) && texts.some((text) => CLOCK_READING.test(text))) ||
    (all(EPOCH) && !all(/00$/)) ||
    RANDOM_IDS.some(all)
  );
}

export function compareDefaults(out: Recorder, oldSchema: Schema, newSchema: Schema): void {
  // Generators write `default: null` for every optional field.
  const before = oldSchema.annotation('default') ?? undefined;
  const after = newSchema.annotation('default') ?? undefined;
  if (jsonEqual(before, after)) return;
  if (out.comparer.asText && typeof before !== 'object' && typeof after !== 'object' && `${before}` === `${after}`)
    return;
  const site = siteOf(oldSchema.annotatedBy('default') ?? oldSchema.parts[0], newSchema.annotatedBy('default'));
  const matters =
    (before !== undefined && after !== undefined) ||
    (out.direction === 'input' && (before !== undefined || out.comparer.modelReads));
  out.add(matters && !isGenerated(before, after) ? DIRECTED.defaultChanged : SINGLE.defaultDocumented, {
    before,
    after,
    site,
  });
}

/** For an input that every valid call has sent, so that none has used its default. */
export const withUnusedDefault = (node: ChangeNode): ChangeNode =>
  new Pair(() => ({
    changes: node.changes.map((change) =>
      change.rule === DIRECTED.defaultChanged.input ? { ...change, rule: SINGLE.defaultDocumented } : change,
    ),
    edges: node.edges,
  }));
