import { groupBy } from '../../../collections/maps.ts';
import { InputError } from '../../../model/errors.ts';
import type { Break, Edit, Mend } from '../../../model/mend.ts';
import type { Slot } from '../slot.ts';
import { type Built, builtBy } from './built.ts';
import { InputCheck, type Verdict } from './check.ts';
import { Editor } from './editor.ts';

/** A piece that builds several places can be edited only if all of them need the same. */
function settled(verdicts: readonly Verdict[]): Verdict[] {
  const reason = 'one piece of the mapping builds several fields, which changed in different ways';
  return groupBy(verdicts, ({ about }) => about).flatMap((same) => {
    const agree = new Set(same.map(({ repair }) => repair?.to)).size === 1;
    return same
      .filter(({ change }) => change !== undefined)
      .map((verdict) => (agree || !verdict.repair ? verdict : { ...verdict, repair: undefined, reason }));
  });
}

const onePerPiece = (verdicts: readonly Verdict[]) =>
  groupBy(verdicts, ({ about }) => about).flatMap((same) => same.slice(0, 1));

function repaired(source: string, check: InputCheck): string {
  const editor = new Editor(source);
  for (const { repair } of onePerPiece(settled(check.verdicts))) repair?.apply(editor);
  for (const { pair, holder } of check.dissolved) editor.dropIfEmptied(pair, holder);
  return editor.text;
}

function editsOf(source: string, verdicts: readonly Verdict[]): Edit[] {
  return onePerPiece(verdicts)
    .flatMap(({ repair, reason = '' }) => (repair ? { ...repair, reason } : []))
    .toSorted((a, b) => a.start - b.start)
    .map(({ start, end, kind, to, reason }) => {
      const lines = source.slice(0, start).split('\n');
      const position = { line: lines.length, column: (lines.at(-1)?.length ?? 0) + 1 };
      return { kind, ...position, from: source.slice(start, end), to, reason };
    });
}

function buildsNothingDeclared(built: readonly Built[], slot: Slot): boolean {
  const isDeclared = ({ name }: { name: string | undefined }) => name === undefined || slot.members.has(name);
  const pairs = built.flatMap((each) => ('parts' in each ? each.parts.flatMap((part) => part.pairs) : []));
  const isSpeltOut = built.every((each) => 'parts' in each && !each.open);
  return isSpeltOut && pairs.length > 0 && !slot.entries && !pairs.some(isDeclared);
}

/** Mends a mapping that builds a request body or a tool's arguments. */
export function mendInput(source: string, before: Slot, after: Slot): Mend {
  const built = builtBy(source);
  if (buildsNothingDeclared(built, before)) throw new InputError('it builds no field that the old contract accepts');
  const checkWith = (...chosen: [path: string, successor: string][]) =>
    new InputCheck(source, built, before, after, new Map(chosen));
  const check = checkWith();
  const verdicts = settled(check.verdicts);
  const breaks = groupBy(verdicts, ({ path, change }) => `${path} ${change}`).flatMap((same): Break[] => {
    const worst = same.find(({ repair }) => !repair) ?? same[0];
    if (!worst) return [];
    const { path, change = '', reason = '', repair } = worst;
    return [{ path, change, outputs: [path], repaired: repair !== undefined, reason }];
  });
  const result = {
    expression: repaired(source, check),
    edits: editsOf(source, verdicts),
    candidates: verdicts.flatMap(({ path, candidates = [] }) =>
      candidates.map((each) => ({ path, ...each, expression: repaired(source, checkWith([path, each.successor])) })),
    ),
    breaks,
    unknown: [...check.unknown],
  };
  const open = breaks.filter((each) => !each.repaired);
  if (open.length === 0)
    return { status: breaks.length > 0 ? 'repaired' : 'unaffected', ...result, evidence: 'inferred' };
  return {
    status: 'review',
    ...result,
    reason: open.map(({ path, change, reason }) => `${path}: ${change}; ${reason}`).join('. '),
  };
}
