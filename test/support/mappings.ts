import { mendBetweenContracts } from '../../src/mapping/contract/mend.ts';
import { evaluate } from '../../src/mapping/evaluate.ts';

export const list = (items) => ({ type: 'array', items });

/** Mends a mapping between two contents of one kind. `run` evaluates the result. */
export async function mendBetween(kind, source, before, after, more = {}) {
  const result = await mendBetweenContracts({
    source,
    before: { kind, content: before },
    after: { kind, content: after },
    direction: 'output',
    ...more,
  });
  return { ...result, run: (body) => evaluate(result.expression, body) };
}
