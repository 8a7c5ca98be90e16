import { once } from 'node:events';
import type { MessagePort } from 'node:worker_threads';
import type { FetchPart } from '../../contracts/read.ts';
import { InputError } from '../../model/errors.ts';
import { type Analysis, analyse, type Job } from './analyse.ts';

/** An error loses its class between threads, so a user's fault travels as a value. */
export type Answer<T> = { value: T } | { refusal: string };

export interface Task {
  job: Job;
  /** The other files of a split contract are fetched by the main thread, which has the credentials. */
  parts: MessagePort;
}

export default async function runTask({ job, parts }: Task): Promise<Answer<Analysis>> {
  const fetchPart: FetchPart = async (uri) => {
    parts.postMessage(uri);
    const [answer]: Answer<Awaited<ReturnType<FetchPart>>>[] = await once(parts, 'message');
    if (answer && 'value' in answer) return answer.value;
    throw new InputError(answer?.refusal);
  };
  try {
    return { value: await analyse(job, fetchPart) };
  } catch (error) {
    if (error instanceof InputError) return { refusal: error.message };
    throw error;
  } finally {
    parts.close();
  }
}
