import { CaptureSession } from '../check/capture-session.ts';
import { alsoFollowing, pause } from '../concurrency/deadline.ts';
import { type ResolvedInstance, withCaptureSeconds } from '../config/instance.ts';
import { safeMessage } from '../text/safe-message.ts';
import type { Runtime } from './runtime.ts';

/** A session is reopened this often, which renews its credentials and replaces one that has died unnoticed. */
const SESSION_SECONDS = 1800;
const FIRST_RETRY_MS = 2000;
const LONGEST_RETRY_MS = 300_000;

/** Keeps a session open with each source that can tell when it changes. */
export class Listeners {
  readonly #runtime: Runtime;
  readonly #onChange: (id: string) => void;
  readonly #open = new Map<string, { end: AbortController; ended: Promise<void> }>();

  constructor(runtime: Runtime, onChange: (id: string) => void) {
    this.#runtime = runtime;
    this.#onChange = onChange;
  }

  /** Opens and closes sessions to match the config. One whose settings are unchanged stays open. */
  async plan(instances: Runtime['config']['instances']): Promise<void> {
    const wanted = new Map(
      instances.flatMap((each) =>
        'settings' in each && each.settings.source.listen ? [[each.id + each.fingerprint, each] as const] : [],
      ),
    );
    const stale = [...this.#open].filter(([key]) => !wanted.has(key));
    for (const [key, { end }] of stale) {
      end.abort();
      this.#open.delete(key);
    }
    for (const [key, instance] of wanted) {
      if (this.#open.has(key)) continue;
      const end = new AbortController();
      this.#open.set(key, { end, ended: this.#listen(instance, alsoFollowing(this.#runtime.stop, end.signal)) });
    }
    await Promise.all(stale.map(([, { ended }]) => ended));
  }

  async #listen(instance: ResolvedInstance, stop: AbortSignal): Promise<void> {
    const { id, settings } = instance;
    const longLived = withCaptureSeconds(instance, SESSION_SECONDS);
    for (let wait = FIRST_RETRY_MS; !stop.aborted; wait = Math.min(2 * wait, LONGEST_RETRY_MS)) {
      const session = new CaptureSession(longLived, { ...this.#runtime.services, stop });
      const started = Date.now();
      await session
        .run(async (_, context) => settings.source.listen?.({ ...context, onChange: () => this.#onChange(id) }))
        .catch((error: unknown) => {
          if (Date.now() - started > LONGEST_RETRY_MS) wait = FIRST_RETRY_MS;
          else if (!stop.aborted)
            this.#runtime.log.error(`${id}: listening for changes failed: ${safeMessage(error, session)}`);
        });
      await pause(wait, stop).catch(() => {});
    }
  }
}
