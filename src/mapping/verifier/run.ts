import { InputError } from '../../model/errors.ts';
import type { Json } from '../../model/json.ts';
import { evaluate } from '../evaluate.ts';
import { declaredByHost, hostNamesOf } from '../host.ts';

export type Outcome = { output: Json | undefined } | { error: string };

const UNSTEADY = /\$(now|millis|random|shuffle)\b/;
const STEADY = [
  '$millis := function() { 1700000000000 }',
  '$now := function($picture, $zone) { $fromMillis($millis(), $picture, $zone) }',
  '$random := function() { 0.5 }',
  '$shuffle := function($list) { $list }',
].join('; ');

/** A stand-in for a host's function gives the call itself, so two results are equal just where the arguments are. */
function standInsFor(source: string): Record<string, unknown> {
  const { functions, methods } = hostNamesOf(source);
  const standIn =
    (name: string, earlier: unknown[] = []) =>
    (...given: unknown[]): unknown => {
      const calls = [...earlier, name, given];
      return { calls, ...Object.fromEntries(methods.map((method) => [method, standIn(method, calls)])) };
    };
  return Object.fromEntries([
    ...declaredByHost(source).map((name) => [name, `$${name}`] as const),
    ...functions.map((name) => [name, standIn(name)] as const),
  ]);
}

/** Runs a mapping with the clock, the dice and its host held still, so that two runs can be compared. */
export async function outcomesOn(source: string, bodies: readonly Json[]): Promise<Outcome[]> {
  const [text, standIns] = [UNSTEADY.test(source) ? `(${STEADY}; ${source})` : source, standInsFor(source)];
  const outcomes: Outcome[] = [];
  for (const body of bodies) {
    try {
      outcomes.push({ output: await evaluate(text, body, standIns) });
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      outcomes.push({ error: error.message });
    }
  }
  return outcomes;
}

export const outputsOf = (outcomes: readonly Outcome[]): Json[] =>
  outcomes.flatMap((outcome) => ('output' in outcome && outcome.output !== undefined ? [outcome.output] : []));

export const errorsOf = (outcomes: readonly Outcome[]): string[] =>
  outcomes.flatMap((outcome) => ('error' in outcome ? [outcome.error] : []));
