import { type Contract, isTranslated, type Kind } from '../model/contract.ts';
import { InputError } from '../model/errors.ts';
import type { Direction } from '../model/finding.ts';
import type { Json } from '../model/json.ts';
import type { Schema } from '../schema/schema.ts';
import { didYouMean } from '../text/similarity.ts';
import type { Bodies, BodyReader } from './kind.ts';
import { loadKind } from './registry.ts';

/** Apart from the kinds' own modules, which `diff` loads. */
const READERS: Partial<Record<Kind, () => Promise<BodyReader>>> = {
  openapi: async () => (await import('./openapi/subject-bodies.ts')).subjectBodies,
  graphql: async () => (await import('./graphql/subject-bodies.ts')).subjectBodies,
  mcp: async () => (await import('./mcp/subject-bodies.ts')).subjectBodies,
  'json-schema': async () => (await import('./json-schema/subject-bodies.ts')).subjectBodies,
  json: async () => (await import('./json/subject-bodies.ts')).subjectBodies,
};

export async function bodyReaderOf(kind: Kind): Promise<BodyReader | undefined> {
  if (!isTranslated(kind)) return READERS[kind]?.();
  const [module, read] = [await loadKind(kind), await bodyReaderOf('openapi')];
  const translated = (content: Json) => module.translated?.(content) ?? content;
  return read && ((before, after, ...rest) => read(translated(before), translated(after), ...rest));
}

/** The wanted subject, or else the only one. */
export function chooseSubject(names: readonly string[], wanted: string | undefined): string {
  const [first] = names;
  if (wanted !== undefined) {
    if (names.includes(wanted)) return wanted;
    throw new InputError(`the contract has no subject "${wanted}".${didYouMean(wanted, names)}`);
  }
  if (first === undefined) throw new InputError('the contract has no subjects');
  if (names.length > 1) throw new InputError(`the contract has ${names.length} subjects; name one, such as "${first}"`);
  return first;
}

/** A subject's input or output in one contract; none where it describes no such body. */
export async function schemasOf({ kind, content }: Contract, subject: string, direction: Direction): Promise<Schema[]> {
  return (await bodyReaderOf(kind))?.(content, content, subject, direction).before ?? [];
}

/** The schemas of a subject's input or output. The subject is named as in the old contract, unless it is the only one. */
export async function bodiesOf(
  before: Contract,
  after: Contract,
  wanted: string | undefined,
  direction: Direction,
): Promise<Bodies & { subject: string }> {
  if (before.kind !== after.kind)
    throw new InputError(`the old contract is of kind ${before.kind} and the new one of kind ${after.kind}`);
  const read = await bodyReaderOf(before.kind);
  if (!read) throw new InputError(`a contract of kind ${before.kind} describes no body for a mapping`);
  const names = (await loadKind(before.kind)).subjects(before.content).map(({ name }) => name);
  const subject = chooseSubject(names, wanted);
  const bodies = read(before.content, after.content, subject, direction);
  if (bodies.before.length === 0) throw new InputError(`the contract does not describe the ${direction} of ${subject}`);
  return { ...bodies, subject };
}
