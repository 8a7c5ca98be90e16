import { bodiesOf } from '../../contracts/bodies.ts';
import { loadKind } from '../../contracts/registry.ts';
import type { Contract } from '../../model/contract.ts';
import { InputError } from '../../model/errors.ts';
import { type Draft, draftMapping } from './draft.ts';
import { Slot } from './slot.ts';

async function outputOf(contract: Contract, subject?: string): Promise<Slot> {
  return new Slot((await bodiesOf(contract, contract, subject, 'output')).before, 'output');
}

/** Drafts a mapping from a subject's output to a JSON Schema. A document of no known kind is taken as a sample. */
export async function inferMapping(source: Contract, subject: string | undefined, schema: Contract): Promise<Draft> {
  const vendor: Contract =
    source.kind === 'document'
      ? { kind: 'json', content: (await loadKind('json')).read(source.content, '', {}) }
      : source;
  const from = await outputOf(vendor, subject);
  const to = await outputOf(schema);
  if (to.members.size === 0) throw new InputError('the schema to map to declares no properties');
  return draftMapping(from, to);
}
