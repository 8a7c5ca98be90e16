import type { Contract } from '../model/contract.ts';
import type { Code, SubjectUse, Usage, UsageSource, UsesEntry } from '../model/usage.ts';
import { plural } from '../text/visible.ts';
import type { Declarations } from './declarations.ts';
import { declaredUses, type Found } from './declared.ts';
import { declarationsOf } from './kinds.ts';
import type { MappingText } from './mappings.ts';

/** What a team has said, and written, about how it uses a contract. */
export interface Consumers {
  uses?: readonly UsesEntry[] | undefined;
  code?: Code | undefined;
  mappings?: readonly MappingText[] | undefined;
  /** Nothing but the mappings reads what the vendor returns. */
  onlyMappings?: boolean | undefined;
}

export interface ResolvedUsage {
  /** Absent where no finding may drop. */
  usage: Usage | undefined;
  /** All that was found, also where it is not enough to rely on. */
  bySource: Map<UsageSource, SubjectUse[]>;
  notes: string[];
  hints: string[];
}

const MOST_NAMED = 3;
const SO_NOTHING_DROPS = 'so every change counts';

async function usesInCode(
  { files, emptyPaths, unread }: Code,
  contract: Contract,
  declarations: Declarations,
): Promise<Found> {
  const found =
    contract.kind === 'graphql'
      ? (await import('./graphql/operations.ts')).usesInOperations(files, contract.content)
      : (await import('./code/search.ts')).usesInSource(files, declarations);
  const faults = emptyPaths.map((path) => `code: ${path} matches no file, ${SO_NOTHING_DROPS}`);
  if (faults.length === 0 && !found.isUnreliable && found.uses.length === 0)
    faults.push(`code: no use of this vendor was found in ${plural(files.length, 'file')}, ${SO_NOTHING_DROPS}`);
  const named = unread.slice(0, MOST_NAMED).join(', ');
  const skipped =
    unread.length > 0
      ? [`code: ${plural(unread.length, 'file')} too large or unreadable, and not searched: ${named}`]
      : [];
  return {
    ...found,
    notes: [...faults, ...found.notes, ...skipped],
    isUnreliable: found.isUnreliable || faults.length > 0,
  };
}

/** Adds up what is known of the use of an approved contract. If any of it is in doubt, nothing is narrowed. */
export async function resolveUsage(
  contract: Contract,
  { uses: entries, code, mappings = [], onlyMappings = false }: Consumers,
  known?: Declarations,
): Promise<ResolvedUsage> {
  const declarations = known ?? (await declarationsOf(contract));
  const found = new Map<UsageSource, Found>();
  if (code) found.set('code', await usesInCode(code, contract, declarations));
  if (entries?.length) found.set('uses', declaredUses(entries, declarations));
  if (mappings.length > 0) {
    const others = [...found.values()].flatMap(({ uses }) => uses);
    const uses = (await import('./mappings.ts')).usesOfMappings(mappings, others, onlyMappings);
    const unknown = mappings.filter(({ subject }) => !declarations.subjects.some(({ name }) => name === subject));
    const notes = onlyMappings
      ? unknown.map(
          ({ file }) => `onlyMappings: the subject of ${file} is not in the old contract, ${SO_NOTHING_DROPS}`,
        )
      : [];
    found.set('mappings', { uses, notes, isUnreliable: notes.length > 0 });
  } else if (onlyMappings) {
    found.set('mappings', {
      uses: [],
      notes: [`onlyMappings: there is no mapping, ${SO_NOTHING_DROPS}`],
      isUnreliable: true,
    });
  }
  const all = [...found.values()];
  const uses = all.flatMap((each) => each.uses);
  const isNarrowing =
    (found.has('code') || found.has('uses') || onlyMappings) && !all.some(({ isUnreliable }) => isUnreliable);
  return {
    bySource: new Map([...found].map(([source, each]) => [source, each.uses])),
    notes: all.flatMap(({ notes }) => notes),
    hints: all.flatMap(({ hints = [] }) => hints),
    usage: isNarrowing ? { uses, sources: [...found.keys()] } : undefined,
  };
}
