import { type Context, createContext, Script } from 'node:vm';

const CALL = new Script('work()');
let context: Context | undefined;

export const TOO_SLOW = Symbol('too slow');

/** Stops synchronous work after a time, wherever it is. So the work must change nothing that outlasts it. */
export function runBounded<T>(work: () => T, milliseconds: number): T | typeof TOO_SLOW {
  context ??= createContext();
  context.work = work;
  try {
    return CALL.runInContext(context, { timeout: milliseconds });
  } catch (error) {
    // It is made in the other context, so it is no instance of our `Error`.
    if (typeof error === 'object' && error && 'code' in error && error.code === 'ERR_SCRIPT_EXECUTION_TIMEOUT')
      return TOO_SLOW;
    throw error;
  } finally {
    context.work = undefined;
  }
}
