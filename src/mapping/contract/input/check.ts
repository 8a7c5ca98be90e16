import { getOrInsert } from '../../../collections/maps.ts';
import type { Span } from '../../impact/syntax.ts';
import { quoted } from '../../search/conversions.ts';
import { CERTAIN_FIT, joined, winnerOf } from '../places.ts';
import type { Slot } from '../slot.ts';
import { writeText } from '../writing.ts';
import type { Built, Constructor, Literal, Pair } from './built.ts';
import type { Editor } from './editor.ts';
import { type Destination, destinationsOf, type Frame, pathOfDestination, type Sent } from './successors.ts';
import { changeOfKeys, changeOfValue, successorOfLiteral, writeConverted, writeListed } from './values.ts';

/** What one piece of the mapping needs. Without `change` it needs nothing; without `repair`, a person. */
export interface Verdict {
  /** The piece. One that builds several places in the body has a verdict for each. */
  about: object;
  path: string;
  change?: string;
  reason?: string;
  repair?: Span & { kind: string; to: string; apply(editor: Editor): void };
  candidates?: { successor: string; reason: string }[];
}

/** A value of the mapping, and what both contracts say of it. */
interface Site {
  path: string;
  before: Slot;
  after: Slot;
  pair?: Pair;
  outer?: Frame['outer'];
  sent?: Sent;
}

const sentUnder = (sent: Sent, names: readonly string[]) =>
  names.reduce((holder, name) => getOrInsert(holder, name, (): Sent => new Map()), sent);

/** Walks what a mapping builds beside the old and the new input schema. */
export class InputCheck {
  readonly verdicts: Verdict[] = [];
  readonly unknown = new Set<string>();
  /** Objects that are gone, the innermost first. */
  readonly dissolved: { pair: Pair; holder: Constructor }[] = [];
  readonly #source: string;
  readonly #chosen: ReadonlyMap<string, string>;
  readonly #objects: { path: string; before: Slot | undefined; after: Slot; sent: Sent }[] = [];

  /** `chosen` gives, by old path, a successor to take although it is not certain. */
  constructor(source: string, built: Built[], before: Slot, after: Slot, chosen: ReadonlyMap<string, string>) {
    this.#source = source;
    this.#chosen = chosen;
    this.#value(built, { path: '', before, after });
    for (const { path, before: old, after: fresh, sent } of this.#objects) {
      for (const key of fresh.required.filter((name) => !sent.has(name) && !old?.required.includes(name)))
        this.#review(joined(path, key), 'it is now required', 'the mapping does not send it');
    }
  }

  #review(path: string, change: string, reason: string): void {
    this.verdicts.push({ about: {}, path: path || '$', change, reason });
  }

  #value(built: readonly Built[], site: Site): void {
    const { path, before, after } = site;
    const isComputed = built.some((each) => 'computed' in each);
    for (const each of built) {
      if ('parts' in each) this.#object(each.parts, each.open, site);
      else if ('literal' in each) this.#literal(each, site, isComputed);
    }
    if (isComputed && before.types.has('object') && after.types.has('object')) this.#unseenKeys(site, new Set());
    if (before.list && !after.list && after.types.size > 0)
      this.#review(path, 'it is no longer a list', 'it is unclear which element to use');
    else this.#conversion(site, isComputed);
  }

  #conversion({ path, before, after, pair }: Site, isComputed: boolean): void {
    const { change, conversion } = (isComputed && changeOfValue(pair?.name ?? '', before, after)) || {};
    const wraps = !before.list && before.types.size > 0 && !after.single;
    const verdict = {
      about: pair?.value ?? {},
      path: path || '$',
      change: change ?? (wraps ? 'it became a list' : undefined),
    };
    if (!verdict.change) return void this.verdicts.push(verdict);
    if (!pair || (change && !conversion))
      return void this.verdicts.push({ ...verdict, reason: 'no conversion is certain' });
    const write = (text: string) => {
      const converted = conversion ? writeConverted(text, conversion, before) : text;
      return wraps ? writeListed(converted, pair) : converted;
    };
    const to = write(this.#source.slice(pair.value.start, pair.value.end));
    const repair = {
      ...pair.value,
      kind: conversion?.kind ?? 'list',
      to,
      apply: (editor: Editor) => editor.rewrite(pair.value, write),
    };
    this.verdicts.push({ ...verdict, reason: 'every value has one counterpart', repair });
  }

  /** Beside a computed value, a literal is converted with it. */
  #literal(piece: Literal, { path, before, after, pair }: Site, isComputed: boolean): void {
    const { literal } = piece;
    const verdict = { about: piece, path: path || '$' };
    const drift = changeOfValue(pair?.name ?? '', before, after);
    const isRedated = drift?.conversion?.kind === 'date';
    if ((after.accepts(literal) && !isRedated) || !before.accepts(literal) || (isComputed && drift))
      return void this.verdicts.push(verdict);
    const change = `it no longer takes ${quoted(literal)}`;
    const successor = isRedated
      ? drift.conversion?.apply(literal)
      : successorOfLiteral(literal, pair?.name ?? '', before, after);
    if (successor === undefined)
      return void this.verdicts.push({ ...verdict, change, reason: 'no single value takes its place' });
    const to = typeof successor === 'string' ? writeText(successor) : quoted(successor);
    const repair = {
      start: piece.start,
      end: piece.end,
      kind: 'literal',
      to,
      apply: (editor: Editor) => editor.rewrite(piece, () => to),
    };
    this.verdicts.push({ ...verdict, change, reason: `${to} is the same value`, repair });
  }

  #unseenKeys({ path, before, after }: Site, known: ReadonlySet<string>): void {
    this.unknown.add(`the keys of ${path || '$'}`);
    const change = changeOfKeys(before, after, known);
    if (change) this.#review(path, change, 'the mapping does not name its keys literally');
  }

  #object(parts: readonly Constructor[], open: boolean, site: Site): void {
    if (site.after.types.size > 0 && !site.after.types.has('object')) {
      if (site.before.types.has('object'))
        this.#review(site.path, 'it is no longer an object', 'no conversion is certain');
      return;
    }
    const pairs = parts.flatMap((part) => part.pairs);
    const tags = pairs.flatMap(({ name, holds: [only, other] }) =>
      name !== undefined && only && !other && 'literal' in only ? [[name, only.literal] as const] : [],
    );
    const [before, after] = [site.before.tagged(tags), site.after.tagged(tags)];
    const path = before.list && !before.single ? `${site.path}[]` : site.path;
    const sent: Sent = site.sent ?? new Map();
    const outer = after.single ? site.outer : undefined;
    for (const object of parts)
      this.#pairs({ object, before, after, outer, merged: parts.length > 1 || open, path, sent });
    if (open)
      this.#unseenKeys({ path, before, after }, new Set([...sent.keys(), ...pairs.flatMap(({ name }) => name ?? [])]));
    else this.#objects.push({ path, before, after, sent });
  }

  #pairs(frame: Frame): void {
    for (const pair of frame.object.pairs) {
      const { name } = pair;
      if (name === undefined) continue;
      const [path, declared] = [joined(frame.path, name), frame.before.members.get(name)];
      const before = declared ?? frame.before.entries;
      const isMap = !declared || frame.after?.members.size === 0;
      const after = frame.after?.members.get(name) ?? (isMap ? frame.after?.entries : undefined);
      if (after || !before) {
        this.verdicts.push({ about: pair, path });
        sentUnder(frame.sent, [name]);
        if (before && after) this.#enter(pair, frame, before, after, sentUnder(frame.sent, [name]));
        else if (!after) this.unknown.add(`${path}, which neither contract declares`);
      } else {
        this.#gone(pair, name, before, frame);
      }
    }
  }

  #enter(pair: Pair, frame: Frame, before: Slot, after: Slot, sent: Sent): void {
    const name = pair.name ?? '';
    const direct = pair.inner && { outer: { frame, name }, sent };
    this.#value(pair.holds, { path: joined(frame.path, name), before, after, pair, ...direct });
  }

  #gone(pair: Pair, name: string, before: Slot, frame: Frame): void {
    const path = joined(frame.path, name);
    const destinations = destinationsOf(name, before, frame);
    const found =
      destinations.find((each) => pathOfDestination(each) === this.#chosen.get(path)) ?? winnerOf(destinations);
    const [best, next] = destinations;
    if (found) return this.#move(pair, before, frame, found);
    if (this.#dissolves(pair, name, before, frame, destinations)) return;
    const closest = best && `${pathOfDestination(best)} comes closest, but the evidence is too weak`;
    const reason =
      best && best.fit === next?.fit
        ? `${pathOfDestination(best)} and ${pathOfDestination(next)} both fit`
        : (closest ?? 'nothing in the new schema takes its place');
    const candidates = destinations.map((each) => ({ successor: pathOfDestination(each), reason: each.why }));
    this.verdicts.push({ about: pair, path, change: 'it is gone', reason, candidates });
  }

  /** Lets the pairs of an object that is gone move out, unless the object itself is likelier to have a successor. */
  #dissolves(pair: Pair, name: string, before: Slot, frame: Frame, [best]: readonly Destination[]): boolean {
    const object = pair.inner;
    const keys = object?.pairs.flatMap((inner) => inner.name ?? []) ?? [];
    if (!object || keys.length === 0 || keys.length < object.pairs.length) return false;
    const path = joined(frame.path, name);
    const inner: Frame = {
      object,
      before,
      after: undefined,
      outer: { frame, name },
      merged: false,
      path,
      sent: new Map(),
    };
    const moves = ([key, slot]: [string, Slot]) => keys.includes(key) && winnerOf(destinationsOf(key, slot, inner));
    if (best && (best.fit >= CERTAIN_FIT || ![...before.members].some(moves))) return false;
    this.#pairs(inner);
    this.dissolved.push({ pair, holder: frame.object });
    return true;
  }

  #move(pair: Pair, before: Slot, frame: Frame, destination: Destination): void {
    const { way, names, slot, why } = destination;
    const [home = frame] = way.slice(-1);
    const [path, now] = [joined(frame.path, pair.name ?? ''), pathOfDestination(destination)];
    const isTaken = names.reduce<Sent | undefined>((sent, name) => sent?.get(name), home.sent) !== undefined;
    if (isTaken)
      return void this.verdicts.push({
        about: pair,
        path,
        change: 'it is gone',
        reason: `${now} fits another key too`,
      });
    let holder = home.after;
    for (const [depth, name] of names.slice(0, -1).entries()) {
      holder = holder?.members.get(name);
      const keys = names.slice(0, depth + 1);
      const isNew = !sentUnder(home.sent, keys.slice(0, -1)).has(name);
      const sent = sentUnder(home.sent, keys);
      if (holder && isNew)
        this.#objects.push({ path: joined(home.path, ...keys), before: undefined, after: holder, sent });
    }
    const objects = way.map(({ object }) => object);
    const to = [...way.slice(1).map(() => '%'), ...names.map(writeText)].join('.');
    const repair = { ...pair.key, kind: 'key', to, apply: (editor: Editor) => editor.move(pair, objects, names) };
    this.verdicts.push({ about: pair, path, change: `it is now ${now}`, reason: why, repair });
    this.#enter(pair, frame, before, slot, sentUnder(home.sent, names));
  }
}
