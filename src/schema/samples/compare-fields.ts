import { getOrInsert } from '../../collections/maps.ts';
import type { Rule } from '../../model/change.ts';
import { byCodeUnit } from '../../model/json.ts';
import { wordsOf } from '../../text/similarity.ts';
import { type Candidate, findRenames } from '../renames.ts';
import { DIRECTED } from '../rules.ts';
import { typeText } from './compare-values.ts';
import { mayBeDictionary } from './dictionaries.ts';
import type { Pair, Place } from './place.ts';
import { inDoubt, SAMPLE, TOO_FEW, withRemark } from './rules.ts';
import { countOf, emptyShape, merged, type SampleShape, timesSeen, untagged } from './shape.ts';
import { CLEAR, chanceOfOneSided, FEWEST_RECORDS, SETTLED, SUGGESTIVE } from './statistics.ts';

/** How often one field was in the objects of one pair. */
interface Presence {
  objects: Pair;
  had: number;
  ofOld: number;
  has: number;
  ofNew: number;
}

const LARGE_SAMPLE = 20;
/** Where there are many places or variants to try, a difference that is as likely as this says nothing. */
const LIKELY = { inRareObjects: 0.1, inOneVariantOfSeveral: 0.02 };

const wasAlways = ({ had, ofOld }: Presence) => had === ofOld;
const isOptional = ({ had, ofOld, has, ofNew }: Presence) => (had > 0 && had < ofOld) || (has > 0 && has < ofNew);
const product = (chances: number[]) => chances.reduce((all, chance) => all * chance, 1);
const chanceOfLoss = (all: readonly Presence[]) =>
  product(all.map(({ had, ofOld, ofNew }) => chanceOfOneSided(had, ofOld, ofNew)));

function presenceByField(pairs: readonly Pair[]): Map<string, Presence[]> {
  const byField = new Map<string, Presence[]>();
  for (const objects of pairs) {
    const { before, after } = objects;
    const [ofOld, ofNew] = [countOf(before, 'object'), countOf(after, 'object')];
    for (const name of new Set([...before.fields.keys(), ...after.fields.keys()])) {
      const [old, fresh] = [before.fields.get(name), after.fields.get(name)];
      const [had, has] = [old ? timesSeen(old) : 0, fresh ? timesSeen(fresh) : 0];
      getOrInsert(byField, name, () => []).push({ objects, had, ofOld, has, ofNew });
    }
  }
  return new Map([...byField].sort(([a], [b]) => byCodeUnit(a, b)));
}

const shapeOf = (name: string, all: readonly Presence[], side: 'before' | 'after') =>
  merged(all.flatMap(({ objects }) => objects[side].fields.get(name) ?? []));

const candidateOf = (name: string, shape: SampleShape): Candidate => ({
  name,
  kind: typeText(shape),
  members: [...untagged(shape.items ?? shape).fields.keys()],
});

/** The variants that have lost a field, if they are more than chance would take it from. */
function lossOf(name: string, all: readonly Presence[], place: Place): Presence[] {
  const holders = all.filter(({ had }) => had > 0);
  const lost = holders.filter(({ has }) => has === 0);
  if (place.hasOtherTags) return lost.filter(wasAlways);
  if (chanceOfLoss(lost) < CLEAR) return lost;
  const always = lost.filter(wasAlways);
  const chance = chanceOfLoss(always);
  if (all.some(isOptional)) return chance < SUGGESTIVE ? always : [];
  if (lost.length < holders.length) return chance < LIKELY.inOneVariantOfSeveral ? always : [];
  // In a large sample, "always" means little of an object that few of its records had. Nor does it of a flag in one
  // variant, as many flags are sent only when they are true.
  const isFlagOfVariant = ({ objects: { before, variant } }: Presence) =>
    variant !== undefined && before.fields.get(name)?.types.has('boolean');
  const isWeak = place.records >= LARGE_SAMPLE || always.every(isFlagOfVariant);
  return isWeak && chance >= LIKELY.inRareObjects ? [] : always;
}

/** One answer does not show which fields are left out when they are empty. All at once, or a whole list of records, are not. */
function isSettledByOneAnswer(name: string, lost: readonly Presence[]): boolean {
  const { items, entries } = shapeOf(name, lost, 'before');
  const isReplaced = ({ objects: { before, after } }: Presence) =>
    after.fields.size > 0 && [...before.fields.keys()].every((key) => !after.fields.has(key));
  return lost.every(isReplaced) || timesSeen(items ?? entries ?? emptyShape()) >= FEWEST_RECORDS;
}

function ifKeysMayBeData(rule: Rule, name: string, some: readonly Presence[], { trail, step }: Place) {
  const isOpen = ({ objects: { before, after } }: Presence) =>
    after.isStatedDictionary === undefined && mayBeDictionary(before, step, name);
  if (!some.every(isOpen)) return undefined;
  const doubt = `the sample does not show whether the keys of ${trail.path ? `\`${trail.path}\`` : 'the body'} are fields or data`;
  return { rule: inDoubt(rule, doubt), keysAt: trail.path || '$' };
}

/** The rule for a lost field, at the severity that the evidence supports. */
function verdictOnLoss(name: string, lost: readonly Presence[], place: Place): { rule: Rule; keysAt?: string } {
  const variants = lost.flatMap(({ objects }) => objects.variant ?? []);
  const { output } = DIRECTED.fieldRemoved;
  const rule = variants.length === 1 ? withRemark(output, ` where ${variants.join()}`) : output;
  const doubt = () => {
    if (place.hasOtherTags) return 'the records are of other kinds than those in the baseline';
    if (chanceOfLoss(lost) < SETTLED) return undefined;
    if (place.inCollection) return TOO_FEW;
    return isSettledByOneAnswer(name, lost) ? undefined : 'one answer does not show whether it is optional';
  };
  const reason = doubt();
  return ifKeysMayBeData(rule, name, lost, place) ?? { rule: reason ? inDoubt(rule, reason) : rule };
}

/** A field that was always there, and that some records now lack. */
function reportAbsences(name: string, all: readonly Presence[], place: Place): void {
  const always = all.filter(wasAlways);
  const sum = (count: (presence: Presence) => number) => always.reduce((total, each) => total + count(each), 0);
  const [absences, ofNew] = [sum(({ has, ofNew: size }) => size - has), sum((each) => each.ofNew)];
  if (absences === 0 || place.hasOtherTags) return;
  const chance = product(always.map((each) => chanceOfOneSided(each.ofNew - each.has, each.ofNew, each.ofOld)));
  const here = place.trail.into(name);
  if (chance >= SUGGESTIVE) return here.add(SAMPLE.unclear, { keyword: 'absent' });
  const { output } = DIRECTED.becameOptional;
  const { rule, keysAt } = ifKeysMayBeData(output, name, always, place) ?? {
    rule: chance < CLEAR ? output : inDoubt(output, `${absences} of ${ofNew} records lack it`),
  };
  here.add(rule, { keysAt });
}

/** Reports the fields that went, came or became optional. Gives the pairs to compare below each of the others. */
export function compareFields(place: Place, pairs: readonly Pair[]): Map<string, Pair[]> {
  const byField = presenceByField(pairs);
  const losses = new Map<string, Presence[]>();
  const added = new Map<string, SampleShape>();
  for (const [name, all] of byField) {
    if (all.every(({ had }) => had === 0)) added.set(name, shapeOf(name, all, 'after'));
    else if (all.some(({ had, has }) => had > 0 && has === 0)) losses.set(name, lossOf(name, all, place));
  }
  const renames = findRenames(
    [...losses].flatMap(([name, lost]) => (lost.length > 0 ? candidateOf(name, shapeOf(name, lost, 'before')) : [])),
    [...added].map(([name, shape]) => candidateOf(name, shape)),
  );
  const successors = new Set(renames.values());

  // Objects of one shape whose keys come as well as go are a dictionary after all.
  const hasTurnover =
    added.size - successors.size > 1 &&
    [...added.values()].every((shape) => untagged(shape.items ?? shape).fields.size > 1);
  const isRespelt = (name: string, successor = '') => wordsOf(name).join('') === wordsOf(successor).join('');

  const below = new Map<string, Pair[]>();
  for (const [name, all] of byField) {
    const [lost = [], fresh, renamedTo] = [losses.get(name), added.get(name), renames.get(name)];
    const verdict = lost.length > 0 ? verdictOnLoss(name, lost, place) : undefined;
    const isEntry = verdict?.keysAt !== undefined && !isRespelt(name, renamedTo);
    if (verdict && !(isEntry && hasTurnover && renamedTo === undefined)) {
      const { rule, keysAt } = renamedTo === undefined || isEntry ? verdict : { rule: DIRECTED.fieldRemoved.output };
      place.trail
        .into(name)
        .add(rule, { before: { type: typeText(shapeOf(name, lost, 'before')) }, renamedTo, keysAt });
    } else if (!fresh) {
      reportAbsences(name, all, place);
    } else if (!successors.has(name) && !place.hasOtherTags) {
      place.trail.into(name).add(DIRECTED.fieldAdded.output, { after: { type: typeText(fresh) } });
    }
    const comparable = all.filter((each) => !place.hasOtherTags || wasAlways(each));
    const inner = comparable.flatMap(({ objects }) => {
      const [before, after] = [objects.before.fields.get(name), objects.after.fields.get(renamedTo ?? name)];
      return before && after ? { before, after, variant: objects.variant } : [];
    });
    if (inner.length > 0) below.set(name, inner);
  }
  return below;
}
