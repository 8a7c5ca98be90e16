import type { Contract } from '../model/contract.ts';
import { asObject, type JsonObject, jsonEqual } from '../model/json.ts';
import { showsMore, thinSampleNotes } from '../schema/samples/coverage.ts';
import { needsSecondVersion } from '../schema/samples/shape.ts';
import { WHOLE } from './kind.ts';
import { loadKind } from './registry.ts';

// What can be said of a contract's samples, whatever its kind.

async function samplesOf({ kind, content }: Contract): Promise<[string, JsonObject][]> {
  return [...((await loadKind(kind)).samples?.(content) ?? [])];
}

export const hasSamples = async (contract: Contract): Promise<boolean> => (await samplesOf(contract)).length > 0;

/** What its samples leave unwatched. A sample that is too thin matters only when it is to become the baseline. */
export async function notesOnSamples(contract: Contract, isApproval: boolean): Promise<string[]> {
  return (await samplesOf(contract)).flatMap(([subject, { body, mediaType, shape, paging }]) => {
    const type = typeof mediaType === 'string' ? mediaType : 'of no known type';
    const { next, hasMore } = asObject(paging);
    const isStuck = next === 'loop' || (hasMore && (next === 'repeat' || next === 'none'));
    const notes = [
      ...(body === 'unread'
        ? [`the body is ${type}, which is not compared; only the status and the media type are`]
        : []),
      ...(isStuck ? ['the list has more records, but "paging" does not lead past the first page'] : []),
      ...(isApproval ? thinSampleNotes(shape) : []),
    ];
    return notes.map((note) => (subject === WHOLE ? note : `${subject}: ${note}`));
  });
}

/** Whether a capture would make a better baseline than an approved one that has the same hash. */
export async function improvesOn(approved: Contract, captured: Contract): Promise<boolean> {
  const kind = await loadKind(captured.kind);
  if (!jsonEqual(kind.capturedWith?.(approved.content), kind.capturedWith?.(captured.content))) return true;
  const old = new Map(await samplesOf(approved));
  return (await samplesOf(captured)).some(
    ([subject, { shape, paging }]) =>
      showsMore(old.get(subject)?.shape, shape) || !jsonEqual(old.get(subject)?.paging, paging),
  );
}

/** The oldest format of baselines that can hold a contract, so that an earlier driftmend refuses only what it would misread. */
export async function formatVersionOf(contract: Contract): Promise<1 | 2> {
  return (await samplesOf(contract)).some(([, { shape }]) => needsSecondVersion(shape)) ? 2 : 1;
}
