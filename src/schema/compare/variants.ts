import { getOrInsert } from '../../collections/maps.ts';
import { byCodeUnit, sortedUnion } from '../../model/json.ts';
import { listed } from '../../text/phrases.ts';
import { lastSegment } from '../document.ts';
import { ASKED_FOR_BY_NAME } from '../keywords.ts';
import { DIRECTED } from '../rules.ts';
import { Schema } from '../schema.ts';
import { fieldNames, type Shape } from '../shape.ts';
import { ARRAY, describeTypes, type TypeSet } from '../types.ts';
import { BranchMatcher, type Match } from './branch-matching.ts';
import { fieldOf } from './fields.ts';
import type { UnionContext } from './objects.ts';
import { type Recorder, siteOf } from './pair.ts';
import { inOrder } from './scalars.ts';
import { listedValuesOf, tagsOf } from './tags.ts';

function describeBranch(shape: Shape, type: TypeSet, tagFields: readonly string[]): string {
  if (type === ARRAY) return `an array of ${describeTypes(Schema.of(shape.items).types)}`;
  const tags = tagsOf(shape);
  const field = tagFields
    .filter((name) => tags.has(name))
    .sort((a, b) => (tags.get(a)?.size ?? 0) - (tags.get(b)?.size ?? 0))[0];
  if (field !== undefined) return `an object whose ${field} is ${listed(inOrder(tags.get(field) ?? []))}`;
  const name = shape.parts.findLast((part) => part.name.startsWith('#/'))?.name;
  if (name !== undefined) return `the object ${lastSegment(name)}`;
  const names = (shape.required.size > 0 ? [...shape.required] : fieldNames(shape)).sort(byCodeUnit);
  return names.length > 0 ? `an object with ${listed(names)}` : 'a free-form object';
}

function compareDiscriminators(out: Recorder, olds: readonly Shape[], news: readonly Shape[]): void {
  const tagFieldOf = (shapes: readonly Shape[]) => shapes.find((shape) => shape.tag)?.tag?.field;
  const [before, after] = [tagFieldOf(olds), tagFieldOf(news)];
  if (before === after) return;
  // Where every branch fixes the field's value itself, a discriminator only repeats that.
  const isRedundant = (field: string | undefined, shapes: readonly Shape[]) =>
    field === undefined || shapes.every((shape) => listedValuesOf(shape, field));
  if (isRedundant(before, news) && isRedundant(after, olds)) return;
  const rule =
    before === undefined ? DIRECTED.conditionAdded : after === undefined ? DIRECTED.conditionRemoved : undefined;
  out.add(rule ?? DIRECTED.discriminatorChanged, { keyword: 'discriminator', before, after });
}

/**
 * Reports the tag values of two matched branches that no branch on the other side has, and returns the fields that
 * this settles. A value that only moved to a sibling is no change.
 */
function settleTags(
  out: Recorder,
  before: Shape,
  after: Shape,
  olds: readonly Shape[],
  news: readonly Shape[],
): string[] {
  const settled: string[] = [];
  for (const [field, oldValues] of tagsOf(before)) {
    const newValues = tagsOf(after).get(field);
    if (!newValues) continue;
    const lacks =
      (others: readonly Shape[]) =>
      ([key]: [string, unknown]) =>
        !others.some((shape) => tagsOf(shape).get(field)?.has(key));
    const [left, arrived] = [[...oldValues].filter(lacks([after])), [...newValues].filter(lacks([before]))];
    const [removed, added] = [left.filter(lacks(news)), arrived.filter(lacks(olds))];
    const onlyMoved = removed.length < left.length || added.length < arrived.length;
    // On one side, only a discriminator's mapping gives the values.
    const isRespelt = !listedValuesOf(before, field) !== !listedValuesOf(after, field);
    if (!onlyMoved && !isRespelt && before.tag?.field !== field) continue;
    if (onlyMoved || isRespelt) settled.push(field);
    const site = `${siteOf(before.properties?.get(field)?.[0] ?? before.parts[0], after.properties?.get(field)?.[0])}`;
    if (removed.length > 0) out.add(DIRECTED.valuesRemoved, { step: field, site, before: inOrder(removed) });
    if (added.length > 0) out.add(DIRECTED.valuesAdded, { step: field, site, after: inOrder(added) });
  }
  return settled;
}

function reportLostFields(out: Recorder, removed: readonly Shape[], news: readonly Shape[]): void {
  for (const shape of removed.filter(({ parts }) => parts.some(({ keywords }) => keywords[ASKED_FOR_BY_NAME])))
    for (const step of fieldNames(shape).filter((name) => !news.some(({ properties }) => properties?.has(name)))) {
      const field = fieldOf(shape, step, 'output');
      if (field) out.add(DIRECTED.fieldRemoved, { step, site: field.site, before: field.schema.outline });
    }
}

/** Compares the array or the object alternatives of two schemas. */
export function compareVariants(out: Recorder, olds: readonly Shape[], news: readonly Shape[], type: TypeSet): void {
  if (type !== ARRAY) compareDiscriminators(out, olds, news);
  const [sources, targets] = out.flow(olds, news);
  const [source, target] = [sources[0], targets[0]];
  const matcher = sources.length + targets.length > 2 ? new BranchMatcher(out, sources, targets, type) : undefined;
  const matches: Match[] = matcher?.match() ?? (source && target ? [{ source, target }] : []);
  const tagFields = matcher?.tagFields ?? [];

  const partners = new Map<Shape, Shape[]>();
  for (const match of matches) {
    getOrInsert(partners, match.source, () => []).push(match.target);
    getOrInsert(partners, match.target, () => []).push(match.source);
  }
  for (const match of matches) {
    const [before, after] = out.flow(match.source, match.target);
    const [oldPartners = [], newPartners = []] = [partners.get(after), partners.get(before)];
    const pieces = out.direction === 'output' ? newPartners : [];
    const hasTags = tagFields.length > 0 || (before.tag ?? after.tag) !== undefined;
    const settled = hasTags ? settleTags(out, before, after, oldPartners, newPartners) : [];
    let context: UnionContext | undefined;
    if (settled.length > 0 || pieces.length > 1) {
      context = { settled: new Set(settled), elsewhere: new Set(pieces.flatMap(fieldNames)) };
    }
    const node = out.comparer.shapes(before, after, type, context);
    const branch =
      olds.length > 1 ? { name: () => describeBranch(before, type, tagFields), among: olds.length } : undefined;
    if (node) out.edges.push({ node, branch });
  }

  const matched = new Set(matches.flatMap((match) => [match.source, match.target]));
  if (out.direction === 'output')
    reportLostFields(
      out,
      olds.filter((shape) => !matched.has(shape)),
      news,
    );
  const unmatched = (shapes: readonly Shape[]) =>
    sortedUnion(shapes.filter((shape) => !matched.has(shape)).map((shape) => describeBranch(shape, type, tagFields)));
  const [removed, added] = [unmatched(olds), unmatched(news)];
  if (removed.length > 0) out.add(DIRECTED.variantRemoved, { before: removed });
  if (added.length > 0) out.add(DIRECTED.variantAdded, { after: added });
}
