import type { Direction } from '../../model/finding.ts';
import { asString, byCodeUnit, type Json, jsonEqual } from '../../model/json.ts';
import { type Candidate, findRenames } from '../renames.ts';
import { DIRECTED, SINGLE } from '../rules.ts';
import { Schema } from '../schema.ts';
import { fieldNames, type Shape } from '../shape.ts';
import { describeTypes, jsonTypes, NULL } from '../types.ts';
import { withUnusedDefault } from './defaults.ts';
import type { Recorder } from './pair.ts';

/** A named slot: an object's field, a parameter, a header. */
export interface Field {
  name: string;
  schema: Schema;
  required: boolean;
  /** False when only `required` mentions it. */
  declared: boolean;
  site: string;
}

export interface FieldHints {
  /** Fields whose schemas the caller compares itself. */
  settled?: ReadonlySet<string>;
  /** Fields that moved to a sibling branch when an object was split into a union. */
  elsewhere?: ReadonlySet<string>;
  /** What the old side said of keys that it did not declare. */
  formerly?: Schema;
}

export function fieldOf(shape: Shape, name: string, direction: Direction): Field | undefined {
  const parts = shape.properties?.get(name);
  const required = shape.required.has(name);
  if (!parts && !required) return undefined;
  const schema = Schema.of(parts ?? (shape.patternProperties.size > 0 ? [] : shape.additional));
  if (schema.annotation(direction === 'input' ? 'readOnly' : 'writeOnly') === true) return undefined;
  if (!required && schema.isNever) return undefined;
  const site = parts?.[0]?.site ?? `${shape.parts[0]?.fieldsSite}/properties/${name}`;
  return { name, schema, required, declared: parts !== undefined, site };
}

function candidateOf(name: string, schema: Schema): Candidate {
  const inner = schema.shapes.flatMap((shape) => [shape, ...Schema.of(shape.items).shapes]);
  const described = schema.annotatedBy('description');
  const membersOf = (shape: Shape) => (shape.values ? [...shape.values.keys()] : fieldNames(shape));
  return {
    name,
    // A referenced type's description is about the type, and says nothing of this field.
    description: described?.isShared ? undefined : asString(described?.keywords.description),
    kind: describeTypes(jsonTypes(schema.types) & ~NULL),
    members: inner.flatMap(membersOf),
  };
}

function reportRequirement(out: Recorder, field: Field, site: string, step: string, isNew: boolean): void {
  const fallback: Json | undefined = field.schema.annotation('default') ?? undefined;
  if (out.direction === 'input' && fallback !== undefined) {
    out.add(SINGLE.requiredWithDefault, { step, site, after: fallback });
  } else if (isNew) {
    out.add(out.direction === 'input' ? SINGLE.requiredAdded : DIRECTED.fieldAdded, {
      step,
      site,
      after: field.schema.outline,
    });
  } else {
    out.add(DIRECTED.becameRequired, { step, site });
  }
}

function compareKept(out: Recorder, before: Field, after: Field, hints: FieldHints): void {
  const { name: step, site } = before;
  if (after.required && !before.required) reportRequirement(out, after, site, step, false);
  if (before.required && !after.required) out.add(DIRECTED.becameOptional, { step, site });
  const node = hints.settled?.has(step) ? null : out.comparer.schemas(before.schema, after.schema);
  // An MCP server fills in the default of a required argument.
  const wasAlwaysSent = before.required && out.direction === 'input' && !out.comparer.modelReads;
  const hasOtherDefault = () => !jsonEqual(before.schema.annotation('default'), after.schema.annotation('default'));
  if (node) out.edges.push({ step, node: wasAlwaysSent && hasOtherDefault() ? withUnusedDefault(node) : node });
}

/** Compares two sets of fields, keyed by what makes two of them the same field. */
export function compareFields(
  out: Recorder,
  olds: ReadonlyMap<string, Field>,
  news: ReadonlyMap<string, Field>,
  hints: FieldHints = {},
): void {
  const sorted = (fields: ReadonlyMap<string, Field>) => [...fields].sort(([a], [b]) => byCodeUnit(a, b));
  const removed: Field[] = [];
  for (const [key, before] of sorted(olds)) {
    const after = news.get(key);
    if (after) compareKept(out, before, after, hints);
    else if (before.declared && !hints.elsewhere?.has(key)) removed.push(before);
    else if (before.required) out.add(DIRECTED.becameOptional, { step: before.name, site: before.site });
  }
  const added = new Map(sorted(news).flatMap(([key, field]) => (olds.has(key) ? [] : [[field.name, field] as const])));
  const candidates = (fields: Iterable<Field>) => [...fields].map(({ name, schema }) => candidateOf(name, schema));
  const renames =
    removed.length > 0 && added.size > 0 ? findRenames(candidates(removed), candidates(added.values())) : undefined;

  for (const before of removed) {
    const renamedTo = renames?.get(before.name);
    const after = renamedTo === undefined ? undefined : added.get(renamedTo);
    const detail = { before: before.schema.outline, after: after?.schema.outline, renamedTo };
    out.add(DIRECTED.fieldRemoved, { ...detail, step: before.name, site: before.site });
    if (!after) continue;
    added.delete(after.name);
    compareKept(out, before, after, hints);
  }
  for (const after of added.values()) {
    const { name: step, site } = after;
    if (after.required) reportRequirement(out, after, site, step, true);
    else out.add(DIRECTED.fieldAdded, { step, site, after: after.schema.outline });
    if (hints.formerly) out.descend(step, hints.formerly, after.schema);
  }
}
