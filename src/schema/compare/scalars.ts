import { byCodeUnit, type Json } from '../../model/json.ts';
import { DIRECTED } from '../rules.ts';
import type { Schema } from '../schema.ts';
import type { Shape } from '../shape.ts';
import { BOOLEAN, describeTypes, NUMBER, STRING, type TypeSet, typeOfValue } from '../types.ts';
import { acceptedValues, integersOf } from '../values.ts';
import { compareNumbers, compareStrings } from './constraints.ts';
import { Recorder } from './pair.ts';

type Values = ReadonlyMap<string, Json>;

const BOTH_BOOLEANS: Values = new Map([
  ['false', false],
  ['true', true],
]);

/** The alternatives of one scalar type: the values that are listed, and the ranges that are not. */
interface Domain {
  listed: Values;
  ranges: Shape[];
}

function domainOf(shapes: readonly Shape[], type: TypeSet, listShortRanges: boolean): Domain {
  const listed = new Map<string, Json>();
  const ranges: Shape[] = [];
  for (const shape of shapes) {
    const values = shape.values ?? (type === BOOLEAN ? BOTH_BOOLEANS : listShortRanges ? integersOf(shape) : undefined);
    if (!values) ranges.push(shape);
    for (const [key, value] of values ?? []) if (typeOfValue(value) & type) listed.set(key, value);
  }
  return { listed, ranges };
}

export const inOrder = (values: Iterable<[string, Json]>): Json[] =>
  [...values].sort(([a], [b]) => byCodeUnit(a, b)).map(([, value]) => value);

function outside(values: Values, domain: Domain): Json[] {
  const rest = new Map([...values].filter(([key]) => !domain.listed.has(key)));
  for (const range of domain.ranges) for (const key of acceptedValues(range, rest).keys()) rest.delete(key);
  return inOrder(rest);
}

const HARM = { info: 1, warning: 100, breaking: 10_000 };
const harmOf = (trial: Recorder) => trial.changes.reduce((sum, change) => sum + HARM[change.rule.severity], 0);

/** Holds each range that values come from against the range that takes it best. */
function compareRanges(out: Recorder, olds: readonly Shape[], news: readonly Shape[], type: TypeSet): void {
  const [sources, targets] = out.flow(olds, news);
  const compare = (source: Shape, target: Shape) => {
    const trial = new Recorder(out.comparer, out.site);
    (type === STRING ? compareStrings : compareNumbers)(trial, ...out.flow(source, target));
    return trial;
  };
  const used = new Set<Shape>();
  for (const source of sources) {
    const trials = targets.map((target) => ({ target, trial: compare(source, target) }));
    const best = trials.reduce((a, b) => (harmOf(b.trial) < harmOf(a.trial) ? b : a));
    for (const { target, trial } of trials) if (target === best.target || trial.changes.length === 0) used.add(target);
    out.absorb(best.trial);
  }
  if (used.size === new Set(targets).size) return;
  const branch = `another range of ${describeTypes(type)}s`;
  if (out.direction === 'input') out.add(DIRECTED.variantAdded, { after: branch });
  else out.add(DIRECTED.variantRemoved, { before: branch });
}

export function compareScalars(out: Recorder, olds: readonly Shape[], news: readonly Shape[], type: TypeSet): void {
  const listShortRanges = type === NUMBER && [...olds, ...news].some((shape) => shape.values);
  const before = domainOf(olds, type, listShortRanges);
  const after = domainOf(news, type, listShortRanges);
  const [wasOpen, isOpen] = [before.ranges.length > 0, after.ranges.length > 0];
  const removed = outside(before.listed, after);
  const added = outside(after.listed, before);
  if (wasOpen && isOpen) compareRanges(out, before.ranges, after.ranges, type);
  else if (wasOpen) out.add(DIRECTED.enumAdded, { after: inOrder(after.listed) });
  else if (isOpen) out.add(DIRECTED.enumRemoved, { before: inOrder(before.listed) });
  if (removed.length > 0) out.add(DIRECTED.valuesRemoved, { before: removed });
  if (added.length > 0) out.add(DIRECTED.valuesAdded, { after: added });
}

/** The types among the source's numbers and booleans whose text the target takes as a string. */
export function passesAsText(source: Schema, target: Schema): TypeSet {
  const strings = domainOf(
    target.shapes.filter((shape) => shape.types & STRING),
    STRING,
    false,
  );
  const takesAnyText = strings.ranges.some(
    (range) => range.patterns.length + range.formats.length === 0 && range.minLength <= 1 && range.maxLength >= 20,
  );
  let types = 0;
  for (const type of [BOOLEAN, NUMBER]) {
    const { listed, ranges } = domainOf(
      source.shapes.filter((shape) => shape.types & type),
      type,
      true,
    );
    const texts = new Map([...listed.keys()].map((text) => [JSON.stringify(text), text]));
    if (takesAnyText || (ranges.length === 0 && outside(texts, strings).length === 0)) types |= type;
  }
  return types;
}
