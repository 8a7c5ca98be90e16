import type { Duplex } from 'node:stream';
import { type Dispatcher, WebSocket } from 'undici';
import { untilAborted } from '../../concurrency/deadline.ts';
import { InputError } from '../../model/errors.ts';
import { limitError, MEGABYTE } from '../../model/limits.ts';
import type { Credentials } from '../../net/auth/authenticator.ts';
import type { Connection } from '../../net/connection.ts';
import type { ConnectionContext } from '../../net/context.ts';
import { networkFailure, statusFailure } from '../../net/failures.ts';
import { withQuery } from '../../net/templates.ts';
import { displayUrl } from '../../text/secrets.ts';

/** What a WebSocket does not tell: why its handshake failed, and what its socket is. */
interface Handshake {
  status?: number;
  error?: Error;
  socket?: Duplex;
}

/** Fills in `seen`. It also declines compression, so that the bytes on the socket are the size of the messages. */
function watching(pool: Dispatcher, seen: Handshake): Dispatcher {
  return pool.compose((dispatch) => (options, handler) => {
    const headers = Object.entries(options.headers ?? {}).filter(([name]) => name !== 'sec-websocket-extensions');
    return dispatch(
      { ...options, headers: Object.fromEntries(headers) },
      {
        onRequestStart: (...args) => handler.onRequestStart?.(...args),
        onRequestUpgrade(controller, status, received, socket) {
          seen.socket = socket;
          handler.onRequestUpgrade?.(controller, status, received, socket);
        },
        onResponseStart(controller, status) {
          if (status < 200) return;
          seen.status = status;
          controller.abort(new Error('the connection was not upgraded'));
        },
        onResponseError(controller, error) {
          seen.error = error;
          handler.onResponseError?.(controller, error);
        },
      },
    );
  });
}

class Unauthorized extends InputError {}

function failureOf({ status, error }: Handshake, home: URL, name: string): InputError | undefined {
  if (status === undefined) return error && networkFailure(`connecting to ${name}`, error);
  if (status < 300)
    return new InputError(`${name} answered ${status} and opened no WebSocket. Is it a login or an error page?`);
  const failure = statusFailure(name, { url: home, status, headers: {} });
  return status === 401 ? new Unauthorized(failure.message) : failure;
}

async function askWith<T>(
  { home, tls }: Connection,
  { headers, secretQuery }: Credentials,
  question: string,
  answerIn: (text: string) => T | undefined,
  { http, limits, signal }: ConnectionContext,
): Promise<T> {
  const name = displayUrl(home).replace(/^http/, 'ws');
  const { origin, pathname, search } = withQuery(home, secretQuery);
  const login =
    home.username && Buffer.from(decodeURIComponent(`${home.username}:${home.password}`)).toString('base64');
  const handshake: Handshake = {};
  const socket = new WebSocket(origin + pathname + search, {
    dispatcher: watching(await http.dispatchers.get(home, false, tls), handshake),
    headers: { ...(login && { authorization: `Basic ${login}` }), ...headers },
  });
  socket.binaryType = 'arraybuffer';
  const answer = new Promise<T>((resolve, reject) => {
    socket.addEventListener('open', () => {
      let received = 0;
      handshake.socket?.prependListener('data', (chunk: Buffer) => {
        received += chunk.length;
        if (received > limits.responseMegabytes * MEGABYTE)
          reject(limitError("the server's answer", 'responseMegabytes', limits));
      });
      socket.send(question);
    });
    socket.addEventListener('message', ({ data }: { data: unknown }) => {
      try {
        const found = answerIn(data instanceof ArrayBuffer ? Buffer.from(data).toString() : String(data));
        if (found !== undefined) resolve(found);
      } catch (error) {
        reject(error);
      }
    });
    socket.addEventListener('close', ({ code, reason }) => {
      const why = [`code ${code}`, reason].filter(Boolean).join(': ');
      reject(
        failureOf(handshake, home, name) ??
          new InputError(`${name} closed the connection before it had answered (${why})`),
      );
    });
  });
  try {
    return await untilAborted(answer, signal);
  } finally {
    socket.close();
    // A server that ignores the closing frame must not keep the socket open.
    setImmediate(() => handshake.socket?.destroy());
  }
}

/** Sends one message, and gives the first answer that `answerIn` accepts. A refused token is renewed once. */
export async function ask<T>(
  connection: Connection,
  question: string,
  answerIn: (text: string) => T | undefined,
  context: ConnectionContext,
): Promise<T> {
  const attempt = (credentials: Credentials) =>
    context.http.inTurn(connection.home, context.signal, () =>
      askWith(connection, credentials, question, answerIn, context),
    );
  const first = await connection.credentials();
  return attempt(first).catch(async (error: unknown) => {
    const fresh = error instanceof Unauthorized ? await connection.credentials(first) : first;
    if (fresh.headers.authorization === first.headers.authorization) throw error;
    return attempt(fresh);
  });
}
