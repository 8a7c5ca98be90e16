import { InputError } from '../../model/errors.ts';

/** An error loses its class between threads and processes, so a user's fault travels as a value. */
export type Answer<T> = { value: T } | { refusal: string };

export async function answer<T>(work: () => Promise<T>): Promise<Answer<T>> {
  try {
    return { value: await work() };
  } catch (error) {
    if (error instanceof InputError) return { refusal: error.message };
    throw error;
  }
}

export function valueOf<T>(given: Answer<T>): T {
  if ('refusal' in given) throw new InputError(given.refusal);
  return given.value;
}
