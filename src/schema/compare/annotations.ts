import { asArray, isObject, type Json, jsonEqual, sortedUnion } from '../../model/json.ts';
import { wordsOf } from '../../text/similarity.ts';
import { canonicalJson } from '../../text/stringify.ts';
import { isUnderstood, PROSE } from '../keywords.ts';
import { isMisplaced, misplacedIn } from '../misplaced.ts';
import type { Part } from '../part.ts';
import { DIRECTED, SINGLE } from '../rules.ts';
import { Schema } from '../schema.ts';
import { compareDefaults } from './defaults.ts';
import { type Recorder, siteOf } from './pair.ts';

interface Remark {
  part: Part;
  value: Json;
}

/** Rewrapping a text, or composing its accents, does not change it. Other invisible characters do. */
export const squeezed = (text: string): string =>
  text
    .replace(/[ \t\r\n]{2,}|[\t\r\n]/g, ' ')
    .replace(/^ | $/g, '')
    .normalize();

/** Some generators give each field its own name as a title. */
function restatesName({ name }: Part, keyword: string, value: Json): boolean {
  if (keyword !== 'title' || typeof value !== 'string' || !/^[\w ]*$/.test(value)) return false;
  return `properties${wordsOf(value).join('')}` === wordsOf(name).join('');
}

/** Prose and unknown keywords anywhere in the schema's own text, by keyword and then by value. */
function remarksOf(parts: readonly Part[], modelReads: boolean): Map<string, Map<string, Remark>> {
  const remarks = new Map<string, Map<string, Remark>>();
  for (const part of parts) {
    for (const keyword in part.keywords) {
      const value = part.keywords[keyword] ?? null;
      if (value === null || value === '' || isUnderstood(keyword, value)) continue;
      const isProse = PROSE.has(keyword) || keyword.startsWith('x-');
      if (modelReads ? restatesName(part, keyword, value) : isProse && keyword !== 'description') continue;
      const byValue = remarks.get(keyword) ?? new Map<string, Remark>();
      byValue.set(typeof value === 'string' ? squeezed(value) : canonicalJson(value), { part, value });
      remarks.set(keyword, byValue);
    }
  }
  return remarks;
}

function onlyIn(these: Map<string, Remark> | undefined, those: Map<string, Remark> | undefined): Remark[] {
  return [...(these ?? [])].filter(([key]) => !those?.has(key)).map(([, remark]) => remark);
}

function compareRemarks(out: Recorder, oldParts: readonly Part[], newParts: readonly Part[]): void {
  const { modelReads } = out.comparer;
  const [olds, news] = [remarksOf(oldParts, modelReads), remarksOf(newParts, modelReads)];
  for (const keyword of sortedUnion(olds.keys(), news.keys())) {
    if (keyword === 'xml' && out.comparer.ignoresXml) continue;
    const gone = onlyIn(olds.get(keyword), news.get(keyword));
    const come = onlyIn(news.get(keyword), olds.get(keyword));
    const isProse = PROSE.has(keyword) || keyword.startsWith('x-');
    const rule = !isProse ? SINGLE.notUnderstood : modelReads ? SINGLE.modelTextChanged : SINGLE.proseChanged;
    // A branch that comes or goes takes its description along, and is reported as a branch.
    const onlyEdits = rule === SINGLE.proseChanged && olds.has(keyword) && news.has(keyword);
    const count = (onlyEdits ? Math.min : Math.max)(gone.length, come.length);
    for (let index = 0; index < count; index += 1) {
      const [before, after] = [gone[index], come[index]];
      const site = siteOf(before?.part ?? oldParts[0], after?.part);
      out.add(rule, { keyword, before: before?.value, after: after?.value, site });
    }
  }
}

/** Validators pass over a keyword under a type that it does not apply to, but its author meant a limit, which the server may keep. */
function compareMisplaced(out: Recorder, oldParts: readonly Part[], newParts: readonly Part[]): void {
  const [olds, news] = [misplacedIn(oldParts), misplacedIn(newParts)];
  for (const [keyword, after] of news) {
    const before = olds.get(keyword) ?? oldParts.find((part) => keyword in part.keywords)?.keywords[keyword];
    if (jsonEqual(before, after) || (before === undefined && out.direction !== 'input')) continue;
    if (keyword !== 'items' || !haveSameItems(out, oldParts, newParts))
      out.add(SINGLE.notUnderstood, { keyword, before, after });
  }
}

function haveSameItems({ comparer }: Recorder, oldParts: readonly Part[], newParts: readonly Part[]): boolean {
  const itemsOf = (parts: readonly Part[]) =>
    parts.flatMap((part) => (isObject(part.keywords.items) ? part.child('items') : part.list('items')));
  const [olds, news] = [itemsOf(oldParts), itemsOf(newParts)];
  return (
    olds.length === news.length &&
    olds.every((part, index) => comparer.equivalent(Schema.of([part]), Schema.of(news.slice(index, index + 1))))
  );
}

function compareDeprecations(out: Recorder, oldParts: readonly Part[], newParts: readonly Part[]): void {
  const deprecated = (parts: readonly Part[]) => parts.filter((part) => part.keywords.deprecated === true);
  const [olds, news] = [deprecated(oldParts), deprecated(newParts)];
  const fresh = news.find((part) => !olds.some(({ name }) => name === part.name));
  const isWhole = (part: Part) => !/^(?:any|one)Of\//.test(part.name);
  if (fresh && news.length > olds.length && !(isWhole(fresh) && olds.some(isWhole))) {
    // A deprecated schema behind many references is one deprecation.
    out.add(SINGLE.deprecated, fresh.name.startsWith('#') ? { site: fresh.name } : {});
  } else if (olds.length > 0 && news.length === 0) {
    out.add(SINGLE.undeprecated);
  }
}

const STRUCTURE = new Set([
  'properties',
  'items',
  'additionalProperties',
  'allOf',
  'anyOf',
  'oneOf',
  'required',
  'enum',
]);

function differOnlyBelow(before: Part, after: Part | undefined): boolean {
  const olds = before.keywords;
  const news = after?.keywords ?? {};
  for (const keyword in news) if (!(keyword in olds)) return false;
  for (const keyword in olds) {
    const [was, is] = [olds[keyword], news[keyword]];
    const areBothStructure =
      STRUCTURE.has(keyword) && !isMisplaced(before, keyword) && typeof was === 'object' && typeof is === 'object';
    if (was !== is && !areBothStructure && !jsonEqual(was, is)) return false;
  }
  return true;
}

/** `x-extensible-enum` lists the values known so far. A validator ignores it, but a server may not. */
function compareKnownValues(out: Recorder, oldSchema: Schema, newSchema: Schema): void {
  const keyword = 'x-extensible-enum';
  const [before, after] = [oldSchema.annotation(keyword), newSchema.annotation(keyword)];
  if (before === undefined || after === undefined) return;
  const [sent, known] = out.flow(asArray(before), asArray(after));
  if (!sent.every((value) => known.some((other) => jsonEqual(value, other))))
    out.add(DIRECTED.undecidable, { keyword, before, after });
}

export function compareAnnotations(out: Recorder, before: Schema, after: Schema): void {
  const [oldParts, newParts] = [before.everyPart, after.everyPart];
  // Most pairs differ only somewhere below, and have the very same annotations.
  if (oldParts.length === newParts.length && oldParts.every((part, index) => differOnlyBelow(part, newParts[index])))
    return;
  compareRemarks(out, oldParts, newParts);
  compareMisplaced(out, oldParts, newParts);
  compareDefaults(out, before, after);
  compareKnownValues(out, before, after);
  compareDeprecations(out, oldParts, newParts);
}
