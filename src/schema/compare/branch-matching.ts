import { getOrInsert, groupBy } from '../../collections/maps.ts';
import { sortedUnion } from '../../model/json.ts';
import { overlap } from '../../text/similarity.ts';
import { Schema } from '../schema.ts';
import { fieldNames, type Shape } from '../shape.ts';
import { ARRAY, describeTypes, type TypeSet } from '../types.ts';
import { deepFeaturesOf } from './deep-features.ts';
import { fieldOf } from './fields.ts';
import type { Recorder } from './pair.ts';
import { discriminatingFields, shareValue, tagsOf } from './tags.ts';

/** Branches with fewer fields in common than this, and no tag, are different things. */
const LEAST_LIKENESS = 0.5;

/** A branch that values come from, and one that might take them. */
export interface Match {
  source: Shape;
  target: Shape;
}

interface Option extends Match {
  tagsAgree: boolean;
  likeness: number;
  score: number;
}

function featuresOf(shape: Shape, type: TypeSet): Set<string> {
  if (type !== ARRAY) return new Set(fieldNames(shape));
  const items = Schema.of(shape.items);
  return new Set([`:${describeTypes(items.types)}`, `:${shape.tuple.length}`, ...items.shapes.flatMap(fieldNames)]);
}

const schemaName = (shape: Shape) => shape.parts.findLast((part) => !part.parent)?.name;

/** Pairs the branches of two unions by what they mean: tags first, then fields, then what is in those. Names only break ties. */
export class BranchMatcher {
  readonly tagFields: string[];
  readonly #out: Recorder;
  readonly #type: TypeSet;
  readonly #sources: readonly Shape[];
  readonly #options: Option[] = [];
  readonly #optionsBySource = new Map<Shape, Option[]>();
  readonly #matches: Match[] = [];

  constructor(out: Recorder, sources: readonly Shape[], targets: readonly Shape[], type: TypeSet) {
    this.#out = out;
    this.#type = type;
    this.#sources = this.#matchUnchanged(sources, targets);
    this.tagFields = type === ARRAY ? [] : sortedUnion(discriminatingFields(sources), discriminatingFields(targets));
    const features = new Map([...sources, ...targets].map((shape) => [shape, featuresOf(shape, type)]));
    for (const source of this.#sources) {
      for (const target of targets) this.#consider(source, target, features.get(source), features.get(target));
    }
    this.#lookDeeper();
    this.#options.sort((a, b) => b.score - a.score);
    for (const option of this.#options) getOrInsert(this.#optionsBySource, option.source, () => []).push(option);
  }

  /** Most branches are as they were, under their name or at their position. Gives the others. */
  #matchUnchanged(sources: readonly Shape[], targets: readonly Shape[]): Shape[] {
    const byName = new Map(targets.map((target) => [schemaName(target), target]));
    const free = new Set(targets);
    return sources.filter((source, index) => {
      const twin = [byName.get(schemaName(source)), targets[index]].find((target) => {
        if (!target || !free.has(target)) return false;
        const [before, after] = this.#out.flow(source, target);
        return this.#out.comparer.sameness.sameParts(before.parts, after.parts);
      });
      if (twin && free.delete(twin)) this.#matches.push({ source, target: twin });
      return !twin;
    });
  }

  /** Where a branch is like several at its top, what lies below decides. */
  #lookDeeper(): void {
    const alike = this.#options.filter(({ likeness, tagsAgree }) => tagsAgree || likeness >= LEAST_LIKENESS);
    const rivals = [...groupBy(alike, ({ source }) => source), ...groupBy(alike, ({ target }) => target)];
    for (const option of new Set(rivals.filter((options) => options.length > 1).flat())) {
      const shared = overlap(deepFeaturesOf(option.source), deepFeaturesOf(option.target));
      option.score += shared === 1 ? 1 : shared / 5;
    }
  }

  match(): Match[] {
    const taken = new Set(this.#matches.map(({ target }) => target));
    const assign = (isPlausible: (option: Option) => boolean) => {
      for (const option of this.#options) {
        if (taken.has(option.source) || taken.has(option.target) || !isPlausible(option)) continue;
        taken.add(option.source).add(option.target);
        this.#matches.push(this.#out.direction === 'input' ? this.#kindest(option) : option);
      }
    };
    assign((option) => option.tagsAgree || option.likeness >= LEAST_LIKENESS);
    assign((option) => option.likeness > 0 && !this.#harmless(option.source));
    for (const source of this.#sources) if (!taken.has(source)) this.#placeLeftover(source);
    for (const source of this.#sources) this.#followTagValues(source);
    return this.#matches;
  }

  #consider(
    source: Shape,
    target: Shape,
    sourceFeatures = new Set<string>(),
    targetFeatures = new Set<string>(),
  ): void {
    let agreeing = 0;
    let disagreeing = 0;
    for (const field of this.tagFields) {
      const [a, b] = [tagsOf(source).get(field), tagsOf(target).get(field)];
      if (a && b && shareValue(a, b)) agreeing += 1;
      else if (a && b) disagreeing += 1;
    }
    const [before, after] = this.#out.flow(source, target);
    const isSameSchema = schemaName(before)?.startsWith('#') === true && schemaName(before) === schemaName(after);
    // A branch whose tag disagrees is another branch, unless its other tags and its name say that it was edited.
    if (disagreeing > 0 && !(agreeing >= disagreeing && isSameSchema)) return;
    const likeness = sourceFeatures.size + targetFeatures.size === 0 ? 1 : overlap(sourceFeatures, targetFeatures);
    const isUnchanged = likeness === 1 && this.#out.comparer.sameness.sameParts(before.parts, after.parts);
    const isEquivalent = isUnchanged || (likeness === 1 && overlap(source.required, target.required) === 1);
    const score =
      agreeing * 2 + likeness + Number(isUnchanged) * 8 + Number(isEquivalent) / 10 + Number(isSameSchema) / 4;
    this.#options.push({ source, target, tagsAgree: agreeing > 0, likeness, score });
  }

  #looksHarmful({ source, target }: Match): boolean {
    const { comparer } = this.#out;
    const [before, after] = this.#out.flow(source, target);
    // Most candidates fail on their field names alone, which spares comparing the fields.
    for (const name of target.required)
      if (!source.required.has(name) && fieldOf(target, name, comparer.direction)) return true;
    return comparer.looksHarmful(comparer.shapes(before, after, this.#type));
  }

  #optionsOf(source: Shape): Option[] {
    return this.#optionsBySource.get(source) ?? [];
  }

  #harmless(source: Shape): Option | undefined {
    return this.#optionsOf(source).find((option) => !this.#looksHarmful(option));
  }

  /** A call is valid when any branch takes it, so a harmless branch beats the most similar one. */
  #kindest(option: Option): Match {
    const hasChoice = this.#optionsOf(option.source).length > 1;
    return (hasChoice && this.#looksHarmful(option) && this.#harmless(option.source)) || option;
  }

  #placeLeftover(source: Shape): void {
    const options = this.#optionsOf(source);
    const isPieceOf = ({ target }: Option) =>
      this.#out.direction === 'output' &&
      this.#matches.some(
        (match) =>
          match.target === target &&
          fieldNames(target).some((name) => source.properties?.has(name) && !match.source.properties?.has(name)),
      );
    const hasOwnTag = (option: Option) =>
      option.tagsAgree && !this.#matches.some((match) => this.#keeps(match, option));
    const option = this.#harmless(source) ?? options.find((each) => hasOwnTag(each) || isPieceOf(each));
    if (option) this.#matches.push(option);
  }

  /** Whether another branch already stands for all of the target's tags, which makes this one new. */
  #keeps(match: Match, option: Option): boolean {
    return match.target === option.target && this.#uncovered(match.target, [match.source]).length === 0;
  }

  #uncovered(shape: Shape, partners: readonly Shape[]): [field: string, key: string][] {
    return this.tagFields.flatMap((field) =>
      [...(tagsOf(shape).get(field)?.keys() ?? [])]
        .filter((key) => !partners.some((partner) => tagsOf(partner).get(field)?.has(key) ?? true))
        .map((key): [string, string] => [field, key]),
    );
  }

  /** A branch that allows several tag values may have been split into one branch for each. */
  #followTagValues(source: Shape): void {
    for (const option of this.#optionsOf(source)) {
      const partners = this.#matches.filter((match) => match.source === source).map((match) => match.target);
      const takesMore = this.#uncovered(source, partners).some(([field, key]) =>
        tagsOf(option.target).get(field)?.has(key),
      );
      if (takesMore && partners.length > 0) this.#matches.push(option);
    }
  }
}
