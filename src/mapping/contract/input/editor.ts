import { getOrInsert } from '../../../collections/maps.ts';
import type { Span } from '../../impact/syntax.ts';
import { writeText } from '../writing.ts';
import type { Constructor, Pair } from './built.ts';

/** A pair of the mapping, or a new object around some. `lead` is the space and comments before it. */
interface Row {
  name: string | undefined;
  lead: string;
  pair?: Pair;
  rows?: Row[];
}

interface Rewrite extends Span {
  /** `inside` gives the text of a span within this one, with its own rewrites. */
  write(inside: (span: Span) => string): string;
}

const commentsIn = (gap: string) => (gap.match(/\/\*[^]*?\*\//g) ?? []).map((comment) => `${comment} `).join('');
const spaceOf = (lead: string) => /\n[ \t]*(?=[^\n]*$)/.exec(lead)?.[0] ?? ' ';

/** Edits that nest, as when a pair moves and its value changes too. All other text stays as it was written. */
export class Editor {
  readonly #source: string;
  readonly #rewrites: Rewrite[] = [];
  readonly #rows = new Map<Constructor, Row[]>();
  /** Comments whose pair was the last of its constructor to go. */
  readonly #orphans = new Map<Constructor, string>();

  constructor(source: string) {
    this.#source = source;
  }

  get text(): string {
    return this.#textOf({ start: 0, end: this.#source.length }, this.#rewrites);
  }

  /** Of two rewrites of one span, the later wraps the earlier. */
  rewrite(span: Span, write: (text: string) => string): void {
    this.#rewrites.unshift({ start: span.start, end: span.end, write: (inside) => write(inside(span)) });
  }

  /** Puts a pair under the keys `names` of the last of `way`: the constructors from its own outwards. */
  move(pair: Pair, way: readonly Constructor[], names: readonly string[]): void {
    const [own, home] = [way[0], way.at(-1)];
    const from = own ? this.#rowsOf(own) : [];
    const row = from.find((each) => each.pair === pair);
    if (!row || !own || !home) return;
    row.name = names.at(-1);
    if (own === home && names.length === 1) return;
    let rows = this.#rowsOf(home);
    let beside = own === home ? row : rows.find((each) => each.pair?.inner === way.at(-2));
    const keys = names.slice(0, -1);
    while (keys.length > 0) {
      const holder = rows.find((each) => each !== row && each.name === keys[0]);
      if (!holder) break;
      rows = holder.pair?.inner ? this.#rowsOf(holder.pair.inner) : (holder.rows ?? []);
      beside = undefined;
      keys.shift();
    }
    const moved = keys.reduceRight<Row>((inner, name) => ({ name, lead: '', rows: [inner] }), { ...row, lead: '' });
    const neighbour = beside ?? rows.at(-1);
    const indent = neighbour ? spaceOf(neighbour.lead) : '';
    moved.lead = beside === row ? row.lead : indent + commentsIn(row.lead);
    // What is hoisted goes before its former container, and so keeps its order.
    const at = beside ? rows.indexOf(beside) : rows.length;
    if (beside && beside !== row && at === 0 && !beside.lead.includes('\n')) {
      [moved.lead, beside.lead] = [
        beside.lead.replace(/\S[^]*/, '') + commentsIn(row.lead),
        ` ${commentsIn(beside.lead)}`,
      ];
    }
    rows.splice(at, 0, moved);
    from.splice(from.indexOf(row), 1);
  }

  /** Takes a pair away once all that its object held has moved out. */
  dropIfEmptied(pair: Pair, holder: Constructor): void {
    if (!pair.inner || this.#rows.get(pair.inner)?.length !== 0) return;
    const rows = this.#rowsOf(holder);
    const at = rows.findIndex((row) => row.pair === pair);
    const [dropped, heir] = [rows[at], rows[at - 1] ?? rows[at + 1]];
    if (!dropped) return;
    const { key, value, inner, end } = pair;
    const trail = this.#source[end] === ',' ? this.#source.slice(value.end, end) : '';
    const comments = commentsIn(dropped.lead + this.#source.slice(key.end, value.start) + this.#tailOf(inner) + trail);
    if (heir) heir.lead += comments;
    else this.#orphans.set(holder, comments);
    rows.splice(at, 1);
  }

  #tailOf(object: Constructor): string {
    const { pairs, end } = object;
    return (this.#orphans.get(object) ?? '') + this.#source.slice(pairs.at(-1)?.value.end ?? end, end);
  }

  #rowsOf(object: Constructor): Row[] {
    return getOrInsert(this.#rows, object, () => {
      const source = this.#source;
      const rows = object.pairs.map((pair) => ({
        name: pair.name,
        lead: source.slice(pair.start, pair.key.start),
        pair,
      }));
      const write = () => this.#written(rows) + this.#tailOf(object);
      this.#rewrites.push({ start: object.start, end: object.end, write });
      return rows;
    });
  }

  #written(rows: readonly Row[]): string {
    const source = this.#source;
    const texts = rows.map(({ name = '', lead, pair, rows: inner = [] }) => {
      if (!pair) return `${lead}${writeText(name)}: {${this.#written(inner)}}`;
      const key =
        pair.name === undefined || name === pair.name ? source.slice(pair.key.start, pair.key.end) : writeText(name);
      const trail = source[pair.end] === ',' ? source.slice(pair.value.end, pair.end) : '';
      return lead + key + this.#textOf({ start: pair.key.end, end: pair.value.end }, this.#rewrites) + trail;
    });
    return texts.join(',');
  }

  #textOf({ start, end }: Span, rewrites: readonly Rewrite[]): string {
    const within = rewrites
      .filter((each) => each.start >= start && each.end <= end)
      .toSorted((a, b) => a.start - b.start || b.end - a.end);
    let [text, at] = ['', start];
    for (const rewrite of within) {
      if (rewrite.start < at) continue;
      const others = within.filter((each) => each !== rewrite);
      text += this.#source.slice(at, rewrite.start) + rewrite.write((span) => this.#textOf(span, others));
      at = rewrite.end;
    }
    return text + this.#source.slice(at, end);
  }
}
