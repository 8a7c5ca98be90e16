import { type Json, jsonEqual } from '../../model/json.ts';
import type { Mend } from '../../model/mend.ts';
import { outcomesOn, outputsOf } from '../verifier/run.ts';
import type { BodyPair } from '../verifier/same-records.ts';

const MOST_TRIED = 10;

const outputOf = async (source: string, body: Json): Promise<Json | undefined> =>
  outputsOf(await outcomesOn(source, [body]))[0];

/** The outputs on one sample: a paired one if there is any, and of those one on which the candidates differ. */
export async function previewOf(
  source: string,
  { expression, candidates }: Pick<Mend, 'expression' | 'candidates'>,
  pairs: readonly BodyPair[],
  olds: readonly Json[],
  news: readonly Json[],
): Promise<Mend['preview']> {
  const samples =
    pairs.length > 0 ? pairs.map(({ shared }) => shared) : news.map((after) => ({ before: olds[0] ?? null, after }));
  let shown: { before: Json; after: Json; outputs: (Json | undefined)[] } | undefined;
  for (const sample of samples.slice(0, MOST_TRIED)) {
    const outputs = await Promise.all(candidates.map((candidate) => outputOf(candidate.expression, sample.after)));
    const differ = outputs.some((output) => !jsonEqual(output, outputs[0]));
    if (differ || !shown) shown = { ...sample, outputs };
    if (differ || outputs.length < 2) break;
  }
  if (!shown) return {};
  const runs = {
    before: await outputOf(source, shown.before),
    broken: await outputOf(source, shown.after),
    after: await outputOf(expression, shown.after),
  };
  return {
    ...Object.fromEntries(Object.entries(runs).filter(([, output]) => output !== undefined)),
    ...(candidates.length > 0 && {
      candidates: shown.outputs.map((output) => (output === undefined ? {} : { output })),
    }),
  };
}
