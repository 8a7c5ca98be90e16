import { getOrInsert } from '../../collections/maps.ts';
import type { Direction } from '../../model/finding.ts';
import { asObject, type JsonObject } from '../../model/json.ts';
import { Comparer } from '../../schema/compare/comparer.ts';
import { SINGLE } from '../../schema/rules.ts';
import { Sameness } from '../../schema/sameness.ts';
import type { RootWriter } from '../roots.ts';
import type { Spec } from './spec.ts';

function defaultsOf({ root }: Spec): JsonObject {
  const inherited = [
    'security',
    'securityDefinitions',
    'servers',
    'host',
    'basePath',
    'schemes',
    'consumes',
    'produces',
  ].map((key) => [key, root[key] ?? null] as const);
  return { ...Object.fromEntries(inherited), securitySchemes: asObject(root.components).securitySchemes ?? null };
}

/** The two specs under comparison, and the comparers that all their operations share. */
export class SpecPair {
  readonly before: Spec;
  readonly after: Spec;
  readonly sameness: Sameness;
  /** Whether all that operations inherit from the document (servers, security, media types) is as it was. */
  readonly keepsDefaults: boolean;
  readonly #comparers = new Map<string, Comparer>();

  constructor(before: Spec, after: Spec) {
    this.before = before;
    this.after = after;
    this.sameness = new Sameness(before.document, after.document, false);
    this.keepsDefaults = this.sameness.same(defaultsOf(before), defaultsOf(after));
  }

  comparer(direction: Direction, asText: boolean, isXml = false): Comparer {
    return getOrInsert(
      this.#comparers,
      `${direction} ${asText} ${isXml}`,
      () => new Comparer(this.sameness, { direction, asText, ignoresXml: !isXml }),
    );
  }
}

/** Warns when a reference that leads nowhere is on one side only. Says whether either side has one. */
export function reportGap(out: RootWriter, before: string | undefined, after: string | undefined): boolean {
  if (before !== after) out.change(SINGLE.unresolved, { before, after, site: '' });
  return before !== undefined || after !== undefined;
}
