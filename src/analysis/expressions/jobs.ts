import { compile, evaluate } from '../../mapping/evaluate.ts';
import { notesOnAbsentFields } from '../../mapping/impact/absent.ts';
import { judge, verifyEdit } from '../../mapping/judge.ts';
import type { Json } from '../../model/json.ts';
import { type Answer, answer } from '../threads/answer.ts';

const JOBS = {
  evaluate: ({ expression, input }: { expression: string; input: Json }) => evaluate(expression, input),
  /** Runs a mapping only to show that it terminates. Its errors are ignored here, as the repair reports them. */
  tryOut: async ({ source, bodies }: { source: string; bodies: Json[] }) => {
    await Promise.allSettled(bodies.map((body) => evaluate(source, body)));
  },
  /** Throws on a syntax error, and otherwise gives notes on what the expression reads in the input. */
  inspect: ({ expression, input }: { expression: string; input: Json | undefined }) => {
    compile(expression);
    return Promise.resolve(input === undefined ? [] : notesOnAbsentFields(expression, input));
  },
  judge,
  verifyEdit,
};

export type JobName = keyof typeof JOBS;
export type Given<Name extends JobName> = Parameters<(typeof JOBS)[Name]>[0];
export type Result<Name extends JobName> = { [Each in JobName]: Awaited<ReturnType<(typeof JOBS)[Each]>> }[Name];

const RUNNERS: { [Name in JobName]: (given: Given<Name>) => Promise<Result<Name>> } = JOBS;

export const runJob = <Name extends JobName>(name: Name, given: Given<Name>): Promise<Answer<Result<Name>>> =>
  answer(() => RUNNERS[name](given));

/** Loads JSONata, so that this does not count against the first job's time. */
export const prepare = (): void => void compile('$');
