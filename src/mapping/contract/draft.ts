import { NONE, TO_NUMBER } from '../search/conversions.ts';
import { castBetween } from './casts.ts';
import { CERTAIN_FIT, joined, LEAST_FIT, type Place, pathFit, placesUnder, ranked, winnerOf } from './places.ts';
import type { Slot } from './slot.ts';
import { writeComment, writePath, writeText } from './writing.ts';

export interface DraftField {
  /** In the target. */
  path: string;
  /** Absent where the field is left open. */
  source?: string;
  candidates: string[];
}

export interface Draft {
  expression: string;
  fields: DraftField[];
}

const MOST_DEPTH = 4;
const MOST_FIELDS = 2000;

/** A way to line up paths: the target's keys from `target` on are compared with the source's under `source`. */
interface Alignment {
  target: string[];
  source: string[];
  /** It counts only where the fit is certain. */
  strict?: boolean;
}

/** The object of the source that an expression is evaluated on. */
interface Context {
  path: string;
  places: Place[];
  alignments: Alignment[];
}

interface Wanted {
  path: string;
  slot: Slot;
  /** The objects around it, for a schema that contains itself. */
  within: Slot[];
}

const isRecord = (slot: Slot) => slot.members.size > 0;
const isUnder = (names: readonly string[], start: readonly string[]) => start.every((name, at) => names[at] === name);

function fitIn({ alignments }: Context, { names }: Place): number {
  const fits = alignments
    .filter(({ source, target }) => target.length > 0 && names.length > source.length && isUnder(names, source))
    .map(({ target, source, strict }) => ({ strict, fit: pathFit(target, names.slice(source.length)) }))
    .flatMap(({ strict, fit }) => (strict && fit < CERTAIN_FIT ? [] : fit));
  return Math.max(0, ...fits);
}

function pathIn({ path, places }: Context, { names }: Place): string {
  const steps = names.map((name, at) => {
    const step = places.find((place) => place.names.length === at + 1 && isUnder(names, place.names));
    return step?.slot.list ? `${name}[]` : name;
  });
  return joined(path, ...steps);
}

/** How many of the target's fields the source's object has by name. */
function sharedFields(target: Slot, source: Slot): number {
  const names = [...source.members.keys()];
  return [...target.members.keys()].filter((key) => names.some((name) => pathFit([key], [name]) >= CERTAIN_FIT)).length;
}

function contextOf(slot: Slot, path: string, name?: string): Context {
  // In a list of contacts, `contact_id` is the id.
  const alignments = [
    { target: [], source: [] },
    ...(name === undefined ? [] : [{ target: [name], source: [], strict: true }]),
  ];
  return { path, places: placesUnder(slot, MOST_DEPTH), alignments };
}

/** The text that gives the wanted value from a place, where that is certain. */
function valueFrom({ names, slot, inList }: Place, target: Slot): string | undefined {
  const isMany = inList || !slot.single;
  const conversion = castBetween(slot, target);
  const isNumeric = slot.format === 'numeric' || slot.values !== undefined;
  if (!conversion || (isMany && !target.list && target.types.size > 0) || (conversion === TO_NUMBER && !isNumeric))
    return undefined;
  const path = writePath(names);
  if (!target.single)
    return conversion === NONE && !slot.nullable
      ? `[${path}]`
      : `[${path}[$ != null]${conversion === NONE ? '' : `.${conversion.write('$')}`}]`;
  if (!slot.nullable || (conversion === NONE && target.accepts(null))) return conversion.write(path);
  return target.nullable
    ? `(${path} = null ? null : ${conversion.write(path)})`
    : conversion.write(`${path}[$ != null]`);
}

class Drafter {
  readonly fields: DraftField[] = [];

  whole(source: Slot, target: Slot): string {
    const root: Place = { names: [], slot: source, inList: false };
    const top = contextOf(source, source.list ? '[]' : '');
    const wanted = { path: target.list ? '[]' : '', slot: target, within: [] };
    // The records may be in an envelope. The nearest object wins a tie.
    const [home = root] = [root, ...top.places]
      .filter(({ slot, inList }) => !inList && isRecord(slot))
      .map((place) => ({
        ...place,
        shared: sharedFields(target, place.slot) + Number(target.list && place.slot.list) / 2,
      }))
      .filter(({ shared, names }) => names.length === 0 || shared > Math.min(1, target.members.size - 1))
      .toSorted((a, b) => b.shared - a.shared);
    const context = contextOf(home.slot, pathIn(top, home), home.names.at(-1));
    const path = writePath(home.names) || (source.list ? '$' : '');
    const records = joined(path, this.#object(wanted, context, ''));
    // On a body that is a list, a bare `[…]` would be evaluated for each element.
    return target.list ? (source.list ? `$append([], ${records})` : `[${records}]`) : records;
  }

  #object({ path, slot, within }: Wanted, context: Context, indent: string): string {
    const rows = [...slot.members].map(([name, member]) => {
      const alignments = context.alignments.map((each) => ({ ...each, target: [...each.target, name] }));
      const wanted = {
        path: joined(path, member.single ? name : `${name}[]`),
        slot: member,
        within: [...within, slot],
      };
      return `${indent}  ${writeText(name)}: ${this.#member(wanted, { ...context, alignments }, `${indent}  `)}`;
    });
    return `{\n${rows.join(',\n')}\n${indent}}`;
  }

  #member(wanted: Wanted, context: Context, indent: string): string {
    const { slot, within } = wanted;
    if (!isRecord(slot)) return this.#leaf(wanted, context);
    const repeats = within.some((outer) => outer.objects.some((shape) => slot.objects.includes(shape)));
    if (repeats || this.fields.length > MOST_FIELDS) return this.#open(wanted, 'nested too deeply', []);
    const homes = ranked(
      context.places
        .filter((place) => isRecord(place.slot) && !place.inList && (slot.list || place.slot.single))
        .map((place) => {
          const [named, shared] = [fitIn(context, place), sharedFields(slot, place.slot)];
          const holdsAll = shared > 1 && shared === slot.members.size && place.slot.list === slot.list;
          const byFields = holdsAll ? CERTAIN_FIT : LEAST_FIT * Math.sign(shared);
          return { ...place, fit: named >= CERTAIN_FIT ? named + CERTAIN_FIT : Math.max(named, byFields) };
        }),
    );
    const home = winnerOf(homes);
    if (slot.single) {
      const alignments = [...context.alignments, ...(home ? [{ target: [], source: home.names }] : [])];
      return this.#object(wanted, { ...context, alignments }, indent);
    }
    if (!home) return this.#undecided(wanted, homes, context);
    const inner = contextOf(home.slot, pathIn(context, home), home.names.at(-1));
    this.fields.push({ path: wanted.path, source: inner.path, candidates: [] });
    const present = home.slot.nullable ? '[$ != null]' : '';
    return `[${writePath(home.names)}${present}.${this.#object(wanted, inner, indent)}]`;
  }

  #leaf(wanted: Wanted, context: Context): string {
    const { path, slot } = wanted;
    const takesObjects = slot.types.size === 0 || slot.types.has('object');
    const candidates = ranked(
      context.places
        .filter((place) => takesObjects || place.slot.types.size !== 1 || !place.slot.types.has('object'))
        .map((place) => ({ ...place, fit: fitIn(context, place) })),
    );
    const winner = winnerOf(candidates);
    const value = winner && valueFrom(winner, slot);
    if (!winner || value === undefined) return this.#undecided(wanted, candidates, context);
    this.fields.push({ path, source: pathIn(context, winner), candidates: [] });
    return value;
  }

  #undecided(wanted: Wanted, candidates: readonly (Place & { fit: number })[], context: Context): string {
    const doubt = candidates.length > 1 ? 'ambiguous' : candidates.length > 0 ? 'uncertain' : 'missing';
    const paths = candidates.map((place) => pathIn(context, place));
    return this.#open(wanted, winnerOf(candidates) ? 'needs a conversion' : doubt, paths);
  }

  #open({ path }: Wanted, doubt: string, candidates: string[]): string {
    this.fields.push({ path, candidates });
    return `() ${writeComment(candidates.length > 0 ? `${doubt}: ${candidates.join(', ')}` : doubt)}`;
  }
}

/** A mapping from one shape to an object, or a list of objects, of another. It leaves open what is not certain. */
export function draftMapping(source: Slot, target: Slot): Draft {
  const drafter = new Drafter();
  return { expression: drafter.whole(source, target), fields: drafter.fields };
}
