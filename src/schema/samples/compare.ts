import { ENTRY, ITEM } from '../../model/change.ts';
import { type JsonObject, sortedUnion } from '../../model/json.ts';
import { type Candidate, findRenames } from '../renames.ts';
import { DIRECTED } from '../rules.ts';
import type { Trail } from '../trail.ts';
import { BLANK, EPOCH_FORMATS, TIME_FORMATS } from './formats.ts';
import { SAMPLE } from './rules.ts';
import { countOf, emptyShape, mergeInto, type SampleShape, timesSeen, valueTypesOf } from './shape.ts';
import { isClearlyOneSided } from './statistics.ts';

const LARGE_SAMPLE = 20;
const FEW_OBJECTS = 12;

const typeText = (shape: SampleShape) => valueTypesOf(shape).join(' or ') || 'null';
const outline = (shape: SampleShape): JsonObject => ({ type: typeText(shape) });
const filledStrings = (shape: SampleShape) => countOf(shape, 'string') - (shape.formats.get(BLANK) ?? 0);

/** The format that every string, or every number, had. */
export function soleFormat(shape: SampleShape, type: 'string' | 'number'): string | undefined {
  const all = type === 'string' ? filledStrings(shape) : countOf(shape, 'number');
  const isOfType = (format: string) => format !== BLANK && EPOCH_FORMATS.has(format) === (type === 'number');
  return [...shape.formats].find(([format, count]) => count === all && isOfType(format))?.[0];
}

function compareFormats(trail: Trail, before: SampleShape, after: SampleShape): void {
  const [oldUnit, newUnit] = [soleFormat(before, 'number'), soleFormat(after, 'number')];
  if (oldUnit && newUnit && oldUnit !== newUnit) trail.add(SAMPLE.unitChanged, { before: oldUnit, after: newUnit });

  const format = soleFormat(before, 'string');
  const [oldCount, newCount] = [filledStrings(before), filledStrings(after)];
  const strays = newCount - (after.formats.get(format ?? '') ?? 0);
  if (format === undefined || strays === 0) return;
  const detail = { keyword: 'format', before: format, after: soleFormat(after, 'string') ?? 'other text' };
  if (TIME_FORMATS.has(format) && strays === newCount) trail.add(DIRECTED.formatChanged.output, detail);
  else if (isClearlyOneSided(strays, newCount, oldCount)) trail.add(DIRECTED.undecidable.output, detail);
}

function compareNulls(trail: Trail, before: SampleShape, after: SampleShape): void {
  const [oldSeen, newSeen, nulls] = [timesSeen(before), timesSeen(after), countOf(after, 'null')];
  if (nulls === newSeen) {
    // An always-null field is unknown, unless there are so many records that its values have plainly gone.
    if (isClearlyOneSided(oldSeen - countOf(before, 'null'), oldSeen, newSeen)) trail.add(SAMPLE.alwaysNull);
  } else if (nulls > 0 && countOf(before, 'null') === 0) {
    if (isClearlyOneSided(nulls, newSeen, oldSeen)) trail.add(DIRECTED.becameNullable.output);
    else trail.add(SAMPLE.unclear, { keyword: 'null' });
  }
}

function compareTypes(trail: Trail, before: SampleShape, after: SampleShape): void {
  const [olds, news] = [valueTypesOf(before), valueTypesOf(after)];
  const gained = news.filter((type) => !olds.includes(type));
  if (olds.length === 0 || gained.length === 0) return;
  const rule = gained.length === news.length ? DIRECTED.typeChanged : DIRECTED.typeWidened;
  trail.add(rule.output, { before: typeText(before), after: typeText(after) });
}

function candidateOf([name, shape]: [string, SampleShape]): Candidate {
  return { name, kind: typeText(shape), members: [...(shape.items ?? shape).fields.keys()] };
}

function compareFields(trail: Trail, before: SampleShape, after: SampleShape, records: number): void {
  const [oldCount, newCount] = [countOf(before, 'object'), countOf(after, 'object')];
  // In a large sample, "always" means little of an object that few of its records had.
  const isSparse = records >= LARGE_SAMPLE && Math.min(oldCount, newCount) < FEW_OBJECTS && oldCount < records / 2;
  const isGone = (field: SampleShape) =>
    (timesSeen(field) === oldCount && !isSparse) || isClearlyOneSided(timesSeen(field), oldCount, newCount);
  const removed = new Map([...before.fields].filter(([name, field]) => !after.fields.has(name) && isGone(field)));
  const added = new Map([...after.fields].filter(([name]) => !before.fields.has(name)));
  const renames = findRenames([...removed].map(candidateOf), [...added].map(candidateOf));
  const successors = new Set(renames.values());

  for (const name of sortedUnion(before.fields.keys(), after.fields.keys())) {
    const here = trail.into(name);
    const renamedTo = renames.get(name);
    const [oldField, newField] = [before.fields.get(name), after.fields.get(renamedTo ?? name)];
    if (oldField && removed.has(name)) here.add(DIRECTED.fieldRemoved.output, { before: outline(oldField), renamedTo });
    if (newField && !oldField && !successors.has(name))
      here.add(DIRECTED.fieldAdded.output, { after: outline(newField) });
    if (oldField && !newField && !removed.has(name) && timesSeen(oldField) === oldCount)
      here.add(SAMPLE.unclear, { keyword: 'absent' });
    if (!oldField || !newField) continue;
    const absences = newCount - timesSeen(newField);
    if (absences > 0 && timesSeen(oldField) === oldCount) {
      if (isClearlyOneSided(absences, newCount, oldCount)) here.add(DIRECTED.becameOptional.output);
      else here.add(SAMPLE.unclear, { keyword: 'absent' });
    }
    compareSampleShapes(here, oldField, newField, records);
  }
}

/** An object whose keys did not give it away as a map, seen as one. */
export const entriesOf = (shape: SampleShape) =>
  shape.entries ?? [...shape.fields.values()].reduce(mergeInto, emptyShape());

/**
 * Compares what was seen at one place. What either side never saw is unknown, and gives no finding. `outerRecords` is
 * the most values that the baseline saw at any place around this one.
 */
const EMPTY_NOW = 'is empty now, so its records were not compared';

/** The notes that say that a capture could not have shown a change in some records. */
export const emptyListNotes = (notes: readonly string[]): string[] => notes.filter((note) => note.endsWith(EMPTY_NOW));

export function compareSampleShapes(trail: Trail, before: SampleShape, after: SampleShape, outerRecords = 0): void {
  const records = Math.max(outerRecords, timesSeen(before));
  if (timesSeen(before) === 0 || timesSeen(after) === 0) return;
  compareTypes(trail, before, after);
  compareNulls(trail, before, after);
  compareFormats(trail, before, after);
  if (countOf(before, 'array') > 0 && !before.items && after.items?.types.has('object')) {
    trail.notes.push(
      `${trail.path || 'the list'} was empty in the old sample, so its records are not compared; approve again to watch them`,
    );
  }
  if (countOf(after, 'array') > 0 && !after.items && before.items?.types.has('object'))
    trail.notes.push(`${trail.path || 'the list'} ${EMPTY_NOW}`);
  if (before.items && after.items) compareSampleShapes(trail.into(ITEM), before.items, after.items, records);
  if (countOf(before, 'object') === 0 || countOf(after, 'object') === 0) return;
  if (before.entries || after.entries)
    compareSampleShapes(trail.into(ENTRY), entriesOf(before), entriesOf(after), records);
  else compareFields(trail, before, after, records);
}
