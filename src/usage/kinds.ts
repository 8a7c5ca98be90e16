import { once } from '../collections/maps.ts';
import { bodyReaderOf } from '../contracts/bodies.ts';
import { loadKind, meaningOf } from '../contracts/registry.ts';
import type { Contract } from '../model/contract.ts';
import type { Direction } from '../model/finding.ts';
import { asObject, asStrings } from '../model/json.ts';
import type { Declarations, Subject } from './declarations.ts';
import { declarationsOfOpenApi } from './openapi.ts';
import { SchemaValues } from './schema-values.ts';

async function declarationsOfBodies({ kind, content }: Contract): Promise<Declarations> {
  const readBodies = await bodyReaderOf(kind);
  const values = { input: new SchemaValues('input'), output: new SchemaValues('output') };
  const subjects = (await loadKind(kind)).subjects(content).map(({ name }): Subject => {
    const side = (direction: Direction) =>
      once(() => values[direction].ofAll(readBodies?.(content, content, name, direction).before ?? []));
    const reads = side('output');
    const address = kind === 'mcp' ? { tool: name.replace(/^(?:prompt|resource|template):/, '') } : undefined;
    return { name, address, sends: side('input'), reads, result: reads };
  });
  return { subjects, vendor: asStrings([asObject(asObject(content).serverInfo).name ?? null]) };
}

export async function declarationsOf(contract: Contract): Promise<Declarations> {
  const { kind, content } = await meaningOf(contract);
  if (kind === 'openapi') return declarationsOfOpenApi(content);
  if (kind === 'graphql') return (await import('./graphql/declarations.ts')).declarationsOfGraphql(content);
  if (kind !== 'document') return declarationsOfBodies({ kind, content });
  // A document declares nothing, so its fields are those that it has.
  return declarationsOfBodies({ kind: 'json', content: (await loadKind('json')).read(content, '', {}) });
}
