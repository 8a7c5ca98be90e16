import { SSEClientTransport } from '@modelcontextprotocol/sdk/client/sse.js';
import { StreamableHTTPClientTransport } from '@modelcontextprotocol/sdk/client/streamableHttp.js';
import { InputError } from '../../model/errors.ts';
import type { JsonObject } from '../../model/json.ts';
import { bearerAuthenticator } from '../../net/auth/authenticator.ts';
import { Connection } from '../../net/connection.ts';
import type { CaptureContext } from '../source.ts';
import { Refusal } from './http-answers.ts';
import { HttpLink, type MakeTransport } from './http-link.ts';
import type { Converse } from './link.ts';
import { StoredLogin } from './oauth/stored-login.ts';
import { HandshakeRefused, openSession } from './session.ts';
import type { RemoteSettings } from './settings.ts';

/** What a server of the older transport answers a POST with. */
const MAY_BE_SSE = new Set([400, 404, 405]);

/** Such a refusal would meet any other request too. */
const isAboutCaller = (status: number) => [401, 403, 429].includes(status) || status > 501;

const streamable: MakeTransport = (url, fetch) => new StreamableHTTPClientTransport(url, { fetch });
const legacySse: MakeTransport = (url, fetch) => new SSEClientTransport(url, { fetch });

async function connect(settings: RemoteSettings, context: CaptureContext): Promise<Connection> {
  const { auth } = settings;
  if (auth?.type !== 'oauth') return Connection.open(settings.url, { ...settings, auth }, context);
  const connection = await Connection.open(settings.url, { ...settings, auth: undefined }, context);
  const login = await StoredLogin.open(settings, auth, context);
  connection.authenticateWith(bearerAuthenticator((refused) => login.token(refused)));
  return connection;
}

/** Only a refused first request leads to another attempt, so no tool is ever called twice. */
async function negotiate(settings: RemoteSettings, context: CaptureContext, converse: Converse): Promise<JsonObject> {
  const connection = await connect(settings, context);
  const overSse = () => new HttpLink(connection, context, legacySse);
  if (settings.transport === 'sse') return converse(overSse(), openSession);
  const first = new HttpLink(connection, context, streamable);
  try {
    return await converse(first, openSession);
  } catch (error) {
    const status = error instanceof Refusal && !first.wasAnswered ? error.status : undefined;
    if (error instanceof HandshakeRefused || (status !== undefined && !isAboutCaller(status))) {
      const { converseStateless, statelessTransport } = await import('./stateless.ts');
      const result = await converseStateless(new HttpLink(connection, context, statelessTransport), converse);
      if (result) return result;
    }
    const mayBeSse = error instanceof Refusal && MAY_BE_SSE.has(status ?? 0);
    if (!mayBeSse || settings.transport) throw error;
    const second = overSse();
    return converse(second, openSession).catch((sseError: unknown) => {
      if (second.wasAnswered || !(sseError instanceof InputError)) throw sseError;
      if (sseError instanceof Refusal && sseError.status === 401) throw sseError;
      throw new InputError(`${error.message}; and as legacy SSE, ${sseError.message}`);
    });
  }
}

export function readRemote(settings: RemoteSettings, context: CaptureContext, converse: Converse): Promise<JsonObject> {
  return negotiate(settings, context, converse).catch((error: unknown) => {
    if (!(error instanceof Refusal) || error.status !== 401) throw error;
    const command = `driftmend login ${context.instanceId}`;
    if (settings.auth?.type === 'oauth') throw new InputError(`${error.message}. Log in again with: ${command}`);
    if (settings.auth || !error.offersLogin) throw error;
    throw new InputError(`${error.message}. To log in, give the source "auth: { type: oauth }" and run: ${command}`);
  });
}
