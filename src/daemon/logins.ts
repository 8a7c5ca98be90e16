import { randomBytes } from 'node:crypto';
import { beginLogin, WAIT_MINUTES } from '../actions/login.ts';
import { withCaptureSession } from '../check/capture-session.ts';
import type { Instance } from '../config/instance.ts';
import { StaleError } from '../model/errors.ts';
import type { PendingLogin } from '../sources/source.ts';
import type { Runtime } from './runtime.ts';

/** OAuth logins that are under way. The vendor redirects to the status page, which posts the answer to the API under its user's token. */
export class Logins {
  readonly #runtime: Runtime;
  readonly #waiting = new Map<string, { instance: Instance; pending: PendingLogin }>();

  constructor(runtime: Runtime) {
    this.#runtime = runtime;
  }

  async begin(instance: Instance, pageUrl: string): Promise<URL> {
    const state = randomBytes(24).toString('base64url');
    const pending = await beginLogin(this.#runtime.services, instance, { url: `${pageUrl}/login`, state });
    this.#waiting.set(state, { instance, pending });
    setTimeout(() => this.#waiting.delete(state), WAIT_MINUTES * 60_000).unref();
    return pending.url;
  }

  /** Takes the query that the browser came back with, and gives the instance that is now logged in. */
  async finish(answer: URLSearchParams): Promise<Instance> {
    const state = answer.get('state') ?? '';
    const login = this.#waiting.get(state);
    if (!login) throw new StaleError('no login is waiting for this answer. Start it again');
    this.#waiting.delete(state);
    await withCaptureSession(this.#runtime.services, login.instance, (_, context) =>
      login.pending.finish(answer, context),
    );
    return login.instance;
  }
}
