import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { withCaptureSession } from '../check/capture-session.ts';
import type { Services } from '../check/services.ts';
import type { Instance } from '../config/instance.ts';
import { InputError, messageOf } from '../model/errors.ts';
import type { LoginRedirect, PendingLogin } from '../sources/source.ts';

const LOOPBACK = '127.0.0.1';
const CALLBACK = '/callback';
export const WAIT_MINUTES = 10;

/** Listens on loopback for the browser. A request without this login's `state` is turned away, and the wait goes on. */
async function listenForRedirect(port: number) {
  const state = randomBytes(24).toString('base64url');
  const server = createServer();
  let timer: NodeJS.Timeout | undefined;
  const arrival = new Promise<URLSearchParams | undefined>((resolve) => {
    timer = setTimeout(() => resolve(undefined), WAIT_MINUTES * 60_000).unref();
    server.on('request', ({ url = '' }, response) => {
      const query = new URLSearchParams(url.startsWith(`${CALLBACK}?`) ? url.slice(CALLBACK.length) : '');
      response.setHeader('content-type', 'text/plain; charset=utf-8');
      if (query.get('state') !== state)
        return void response.writeHead(400).end('This is not the login that driftmend is waiting for.\n');
      response.on('close', () => resolve(query)).end('You can close this page. The result is in the terminal.\n');
    });
  });
  await once(server.listen(port, LOOPBACK), 'listening').catch((error: unknown) => {
    throw new InputError(`cannot wait for the browser on port ${port}: ${messageOf(error)}`);
  });
  const address = server.address();
  const close = () => {
    clearTimeout(timer);
    server.close().closeAllConnections();
  };
  const url = `http://${LOOPBACK}:${typeof address === 'object' ? address?.port : port}${CALLBACK}`;
  return { redirect: { url, state }, arrival, close };
}

export function beginLogin(services: Services, instance: Instance, redirect: LoginRedirect): Promise<PendingLogin> {
  return withCaptureSession(services, instance, ({ settings: { source } }, context) => {
    if (!source.login) throw new InputError('only an mcp source with a url and "auth: { type: oauth }" has a login');
    return source.login(redirect, context);
  });
}

/** Logs an instance in through the user's browser. The wait for the user is not part of a capture's time. */
export async function logIn(
  services: Services,
  instance: Instance,
  port: number,
  show: (url: URL) => void,
): Promise<void> {
  const { redirect, arrival, close } = await listenForRedirect(port);
  try {
    const pending = await beginLogin(services, instance, redirect);
    show(pending.url);
    const answer = await arrival;
    if (!answer) throw new InputError(`${instance.id}: the browser did not come back within ${WAIT_MINUTES} minutes`);
    await withCaptureSession(services, instance, (_, context) => pending.finish(answer, context));
  } finally {
    close();
  }
}
