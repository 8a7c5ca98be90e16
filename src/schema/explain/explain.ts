import type { ErrorObject } from 'ajv';
import type { Change, Step } from '../../model/change.ts';
import type { Direction, Explanation } from '../../model/finding.ts';
import type { Json } from '../../model/json.ts';
import { stringifyJson } from '../../text/stringify.ts';
import { pointerKeys } from '../document.ts';
import { DIRECTED } from '../rules.ts';
import type { Schema } from '../schema.ts';
import { ExampleMaker, stepInto } from './examples.ts';
import { faultsOf } from './validator.ts';
import { valueSets } from './value-sets.ts';

/** A breaking change, and the whole input or output that it is in. */
export interface Case {
  before: Schema;
  after: Schema;
  direction: Direction;
  steps: readonly Step[];
  change: Change;
}

const MOST_CANDIDATES = 400;

function schemasAt(start: Schema, steps: readonly Step[], direction: Direction): Schema[] {
  return steps.reduce(
    (schemas, step) => [
      ...new Set(schemas.flatMap(({ shapes }) => shapes.flatMap((shape) => stepInto(shape, step, direction) ?? []))),
    ],
    [start],
  );
}

/** Whether a fault is this change's doing, and not that of another change in the same value. */
function isAbout(fault: ErrorObject, { steps, change }: Case): boolean {
  const { missingProperty, additionalProperty, unevaluatedProperty }: Record<string, unknown> = fault.params;
  const named = [missingProperty, additionalProperty, unevaluatedProperty].filter((name) => typeof name === 'string');
  const keys = [...pointerKeys(fault.instancePath.replaceAll('%', '%25')), ...named];
  if (keys.length < steps.length || steps.some((step, index) => typeof step === 'string' && step !== keys[index]))
    return false;
  if (change.keyword !== undefined)
    return fault.keyword.toLowerCase().includes(change.keyword.toLowerCase().replace(/^m..contains/, 'contains'));
  const isAboutPresence = typeof change.step === 'string' && change.rule.id.match(/field|required/) !== null;
  return isAboutPresence === (named.length > 0 && keys.length === steps.length);
}

function findExample(problem: Case): Explanation | undefined {
  const { before, after, direction, steps } = problem;
  const [source, target] = direction === 'input' ? [before, after] : [after, before];
  const rivals = schemasAt(target, steps, direction).flatMap(({ shapes }) => shapes);
  const candidates = new ExampleMaker(direction).along(source, steps, rivals).slice(0, MOST_CANDIDATES);
  if (candidates.length === 0) return undefined;
  const [sourceFaults, targetFaults] = [
    faultsOf(source, candidates, direction),
    faultsOf(target, candidates, direction),
  ];
  const proofs = candidates.flatMap((example: Json, index) => {
    const faults = targetFaults[index] ?? [];
    const fault = faults.find((each) => isAbout(each, problem));
    return fault && sourceFaults[index]?.length === 0 ? { example, fault, faultCount: faults.length } : [];
  });
  const [best] = proofs.sort(
    (a, b) =>
      a.faultCount - b.faultCount ||
      Number(stringifyJson(a.example).length > 200) - Number(stringifyJson(b.example).length > 200),
  );
  if (!best) return undefined;
  const refusal = `${best.fault.instancePath || 'the value'} ${best.fault.message}`;
  return { example: best.example, acceptedBy: direction === 'input' ? 'old' : 'new', refusal };
}

function whyNoExample({ change, direction }: Case): string {
  if (change.rule !== DIRECTED.fieldRemoved[direction])
    return 'The finding stands, but no example could be built for it.';
  return direction === 'input'
    ? 'A validator may still let the key through; the break is that the server no longer promises to read it.'
    : 'A validator allows an optional field to be absent; the break is that it now always is.';
}

/** Proves a breaking change with a value that one side accepts and the other refuses. */
export async function explain(problem: Case): Promise<Explanation> {
  let proof: Explanation;
  try {
    proof = findExample(problem) ?? { note: whyNoExample(problem) };
  } catch {
    proof = { note: 'Ajv cannot compile this schema, so no example could be checked.' };
  }
  const { before, after, direction, steps, change } = problem;
  const holder = change.step === undefined ? steps : steps.slice(0, -1);
  const [olds, news] = [schemasAt(before, holder, direction), schemasAt(after, holder, direction)];
  const [oldSchema, newSchema] = [olds[0], news[0]];
  const isPlain = oldSchema && newSchema && olds.length + news.length === 2;
  return { ...proof, ...(isPlain && (await valueSets(oldSchema, newSchema, direction))) };
}
