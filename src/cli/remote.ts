import { withDeadline } from '../concurrency/deadline.ts';
import { selectInstances } from '../config/select.ts';
import type { Environment } from '../model/environment.ts';
import { InputError } from '../model/errors.ts';
import type { InstanceReport } from '../model/instance.ts';
import { DEFAULT_LIMITS } from '../model/limits.ts';
import type { InstanceStatus } from '../model/status.ts';
import { HttpClient } from '../net/client.ts';
import { statusFailure } from '../net/failures.ts';
import { isSuccess, parseHttpUrl } from '../net/request.ts';
import { displayUrl } from '../text/secrets.ts';

/** The daemon holds each capture to its own limit; this only ends the wait for a daemon that hangs. */
const LIMITS = { ...DEFAULT_LIMITS, captureSeconds: 3600 };

/** Has a running daemon check its instances, with the credentials that it holds. */
export async function checkThroughDaemon(
  address: string,
  names: readonly string[],
  environment: Environment,
): Promise<InstanceReport[]> {
  const base = parseHttpUrl(address);
  if (!environment.DRIFTMEND_TOKEN) throw new InputError("--daemon needs the daemon's token in DRIFTMEND_TOKEN");
  const headers = { authorization: `Bearer ${environment.DRIFTMEND_TOKEN}` };
  const http = new HttpClient(environment);
  const call = async <T>(method: string, path: string): Promise<T> => {
    const url = new URL(`${base.pathname.replace(/\/$/, '')}/api/v1/${path}`, base);
    const response = await withDeadline(LIMITS, (signal) =>
      http.request({ url, method, headers, limits: LIMITS, sizeLimit: 'documentMegabytes', signal }),
    );
    if (!isSuccess(response)) throw statusFailure(`the daemon at ${displayUrl(base)}`, response);
    try {
      return JSON.parse(Buffer.from(response.bytes).toString());
    } catch {
      throw new InputError(`${displayUrl(base)} does not answer like a driftmend daemon`);
    }
  };
  try {
    const { targets } = await call<{ targets?: InstanceStatus[] }>('GET', 'targets');
    if (!Array.isArray(targets)) throw new InputError(`${displayUrl(base)} does not answer like a driftmend daemon`);
    return await Promise.all(
      selectInstances(targets, names).map(({ id }) =>
        call<InstanceReport>('POST', `targets/${encodeURIComponent(id)}/check`),
      ),
    );
  } finally {
    await http.close();
  }
}
