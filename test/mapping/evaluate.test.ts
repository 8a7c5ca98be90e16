import { expect, it } from 'vitest';
import { evaluate } from '../../src/mapping/evaluate.ts';

it('carries no variable from one run of an expression to the next', async () => {
  const source = '$seen := $append($seen, id)';
  expect([await evaluate(source, { id: 1 }), await evaluate(source, { id: 2 })]).toEqual([1, 2]);
});

it('gives runs of one expression at the same time each their own root', async () => {
  const bodies = [1, 2].map((id) => ({ id, lines: [{}, {}] }));
  expect(await Promise.all(bodies.map((body) => evaluate('lines.($$.id)', body)))).toEqual([
    [1, 1],
    [2, 2],
  ]);
});
