import { withDeadline } from '../concurrency/deadline.ts';
import { DAY_MS } from '../model/days.ts';
import { DEFAULT_LIMITS } from '../model/limits.ts';
import { statusFailure } from '../net/failures.ts';
import { isSuccess } from '../net/request.ts';
import { safeMessage } from '../text/safe-message.ts';
import { credential } from '../text/secrets.ts';
import type { Runtime } from './runtime.ts';

const MAINTENANCE_MS = 15 * 60_000;
const HEARTBEAT_LIMITS = { ...DEFAULT_LIMITS, captureSeconds: 10 };

/** Tells an outside monitor that the daemon is alive. */
export async function sendHeartbeat({ config: { heartbeat }, services, stop, log }: Runtime): Promise<void> {
  if (!heartbeat || 'problem' in heartbeat) return;
  try {
    const request = { url: new URL(heartbeat.settings.url), limits: HEARTBEAT_LIMITS, sizeLimit: 'no-body' } as const;
    const response = await withDeadline(
      HEARTBEAT_LIMITS,
      (signal) => services.http.request({ ...request, signal }),
      stop,
    );
    if (!isSuccess(response)) throw statusFailure('it', response);
  } catch (error) {
    // The path of such a URL is its secret.
    const secrets = credential(new URL(heartbeat.settings.url).pathname.slice(1));
    if (!stop.aborted) log.error(`the heartbeat failed: ${safeMessage(error, { secrets })}`);
  }
}

/** Without a heartbeat the pause is a second, so that one that is added to the config starts promptly. */
export const heartbeatPauseMs = ({ config: { heartbeat } }: Runtime): number =>
  (heartbeat && 'settings' in heartbeat ? heartbeat.settings.seconds : 1) * 1000;

export const dropExpired = ({ store, config }: Runtime): Promise<void> =>
  store.dropBefore(new Date(Date.now() - config.retentionDays * DAY_MS));

export const maintenancePauseMs = ({ config }: Runtime): number =>
  Math.max(1000, Math.min(MAINTENANCE_MS, config.retentionDays * DAY_MS));
