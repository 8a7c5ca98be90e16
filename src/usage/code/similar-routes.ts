import { getOrInsert } from '../../collections/maps.ts';
import type { Route } from './routes.ts';

/** A route must have this share of a method's words, by their weight, to be taken for it. */
const LEAST_SHARE = 0.5;
/** Routes that fit nearly as well as the best one may be meant too. */
const NEARLY = 0.85;
const MOST_MATCHES = 6;

/** `generate`, `generated` and `generation` have one stem. */
const stemOf = (word: string) =>
  word
    .replace(/(?<=...)(?:ing|ed|ion|ment)$/, '')
    .replace(/(.)\1$/, '$1')
    .replace(/(?<=...)e$/, '');

const stemsOf = (words: readonly string[]) => new Set(words.map(stemOf));

/**
 * Finds the routes that a call most resembles, for SDKs whose authors chose their own names, such as `DeclineInvitation`.
 * A word counts by how rare it is among the routes' paths, ids and summaries.
 */
export class SimilarRoutes {
  readonly #byStem = new Map<string, Set<Route>>();
  readonly #total: number;

  constructor(routes: readonly Route[]) {
    this.#total = routes.length;
    for (const route of routes) {
      const stems = stemsOf([...route.allWords, ...route.summaryWords]);
      for (const stem of stems) getOrInsert(this.#byStem, stem, () => new Set()).add(route);
    }
  }

  /** `fits` says which routes the method's verb allows. */
  find(method: readonly string[], receiver: readonly string[], fits: (route: Route) => boolean): Route[] {
    const own = [...stemsOf(this.#joined(method))];
    const all = [...stemsOf([...this.#joined(method), ...receiver])];
    const weightIn = (route: Route, stems: readonly string[]) =>
      this.#weightOf(stems.filter((stem) => this.#has(route, stem)));
    // A word that no route has is the SDK's own, and counts against every route alike.
    const known = own.filter((stem) => this.#byStem.has(stem));
    if (known.length * 2 < own.length) return [];
    const candidates = [...new Set(known.flatMap((stem) => [...(this.#byStem.get(stem) ?? [])]))].filter(
      (route) =>
        fits(route) &&
        weightIn(route, known) >= LEAST_SHARE * this.#weightOf(known) &&
        all.filter((stem) => this.#has(route, stem)).length > 1,
    );
    // Of routes that have the same words, the one with the fewest others is the likeliest.
    const scoreOf = (route: Route) => {
      const unnamed = [...stemsOf(route.parts.flat())].filter((stem) => !all.includes(stem));
      return weightIn(route, all) / (1 + unnamed.length / 20);
    };
    const ranked = candidates.map((route) => ({ route, score: scoreOf(route) })).sort((a, b) => b.score - a.score);
    const least = NEARLY * (ranked[0]?.score ?? 0);
    return ranked.slice(0, MOST_MATCHES).flatMap(({ route, score }) => (score >= least ? route : []));
  }

  /** Writes two words as one where a route does, as in `usergroups`. */
  #joined(words: readonly string[]): string[] {
    const at = words.findIndex((word, index) => this.#byStem.has(stemOf(word + (words[index + 1] ?? '-'))));
    return at === -1 ? [...words] : words.toSpliced(at, 2, words.slice(at, at + 2).join(''));
  }

  #has(route: Route, stem: string): boolean {
    return this.#byStem.get(stem)?.has(route) ?? false;
  }

  #weightOf(stems: readonly string[]): number {
    return stems.reduce((sum, stem) => sum + Math.log(1 + this.#total / (this.#byStem.get(stem)?.size ?? 1)), 0);
  }
}
