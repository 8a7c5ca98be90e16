import { isUrl, type OneOffContext, type OneOffOptions } from '../analysis/one-off.ts';
import { withDeadline } from '../concurrency/deadline.ts';
import type { ReadRequest } from '../contracts/read.ts';
import type { Kind } from '../model/contract.ts';
import { InputError } from '../model/errors.ts';
import { DEFAULT_LIMITS } from '../model/limits.ts';
import { redactMessage } from '../text/redaction.ts';
import { pairsOf, secretsOfFlags } from './settings.ts';
import { endAtOnceOnSignals } from './signals.ts';

export interface OneOffFlags {
  kind?: Kind;
  header?: string[];
  allow?: string[];
  map?: string[];
}

export interface OneOff {
  fetch: OneOffOptions;
  read: ReadRequest;
  context: OneOffContext;
}

/** Sets up a command that captures files or URLs without a workspace. */
export async function withOneOff<T>(
  sources: readonly string[],
  flags: OneOffFlags,
  work: (oneOff: OneOff) => Promise<T>,
): Promise<T> {
  if (sources.filter((source) => source === '-').length > 1)
    throw new InputError('only one side can be standard input');
  endAtOnceOnSignals();
  const headers = pairsOf('--header', ':', flags.header);
  const secrets = secretsOfFlags(sources, headers);
  const maps = Object.fromEntries((flags.map ?? []).map((path) => [path.replace(/^!/, ''), !path.startsWith('!')]));
  const limits = DEFAULT_LIMITS;
  // Two local files need no HTTP client, and `diff` should not wait for one to load.
  const http = sources.some(isUrl) ? new (await import('../net/client.ts')).HttpClient(process.env) : undefined;
  try {
    return await withDeadline(limits, (signal) =>
      work({
        fetch: { headers, allow: flags.allow },
        read: { kind: flags.kind, limits, maps, secrets },
        context: { folder: process.cwd(), limits, signal, http },
      }),
    );
  } catch (error) {
    throw error instanceof InputError ? new InputError(redactMessage(error.message, secrets)) : error;
  } finally {
    await http?.close();
  }
}
