import { untilAborted } from '../../concurrency/deadline.ts';
import { InputError } from '../../model/errors.ts';
import { asArray, type JsonObject } from '../../model/json.ts';
import { CLIENT_CAPABILITIES } from '../../model/mcp.ts';
import { credentialsIn, credentialsNamed } from '../../text/secrets.ts';
import type { Capture, CaptureContext } from '../source.ts';
import { sampleCalls } from './calls.ts';
import { captureOfCatalog, type McpSession, readCatalog } from './catalog.ts';
import { type ClientRole, watchingRole } from './client-role.ts';
import { commandOf } from './command.ts';
import type { Converse, Link, Open } from './link.ts';
import { messageWithCode } from './rpc-error.ts';
import { HandshakeRefused, openSession } from './session.ts';
import type { McpSettings } from './settings.ts';
import { readSettled } from './settle.ts';
import { StdioTransport } from './stdio.ts';

type Work = (session: McpSession) => Promise<JsonObject>;

/** Does all that is wanted over one link, and closes it. */
async function workOver(
  link: Link,
  open: Open,
  role: ClientRole,
  work: Work,
  signal: AbortSignal,
): Promise<JsonObject> {
  try {
    return await untilAborted(open(link.transport, signal, role).then(work), signal);
  } catch (error) {
    const cause: unknown = link.failure ?? (signal.aborted ? signal.reason : error);

    throw cause instanceof InputError ? cause : new InputError(`the MCP server failed: ${messageWithCode(cause)}`);
  } finally {
    await link.close();
  }
}

async function readLocal(settings: McpSettings, context: CaptureContext, converse: Converse): Promise<JsonObject> {
  const command = commandOf(settings, context);
  const named = Object.entries(command.env).flatMap(([name, value]) => credentialsNamed(name, value));
  const inside = [...command.args, ...Object.values(command.env)].flatMap((text) => credentialsIn(text));
  for (const { value } of [...named, ...inside]) context.hide(value);
  try {
    return await converse(new StdioTransport(command, context), openSession);
  } catch (error) {
    if (!(error instanceof HandshakeRefused)) throw error;
    const { converseStateless } = await import('./stateless.ts');
    return (await converseStateless(new StdioTransport(command, context), converse)) ?? Promise.reject(error);
  }
}

export async function withSession(
  settings: McpSettings,
  context: CaptureContext,
  role: ClientRole,
  work: Work,
): Promise<JsonObject> {
  const { url } = settings;
  const converse: Converse = (link, open) => workOver(link, open, role, work, context.signal);
  return url === undefined
    ? readLocal(settings, context, converse)
    : (await import('./remote.ts')).readRemote({ ...settings, url }, context, converse);
}

/** A server is watched by the client that its baseline was shown to, since any other might be shown something else. */
function roleFor({ capabilities }: McpSettings, approved: JsonObject | undefined, context: CaptureContext): ClientRole {
  if (capabilities || !approved || context.startsAfresh) return watchingRole(capabilities ?? CLIENT_CAPABILITIES);
  const declared = CLIENT_CAPABILITIES.filter((name) => asArray(approved.clientCapabilities).includes(name));
  const missing = CLIENT_CAPABILITIES.filter((name) => !declared.includes(name));
  if (missing.length > 0)
    context.note?.(
      `tools that the server lists only to clients with ${missing.join(', ')} are not in the baseline. To watch them, run "driftmend approve ${context.instanceId}", or set the source's "capabilities"`,
    );
  return watchingRole(declared);
}

export async function listenToMcp(settings: McpSettings, context: CaptureContext): Promise<unknown> {
  return withSession(settings, context, roleFor(settings, await context.approved(), context), async (session) => {
    await session.listen((method) => method.endsWith('/list_changed') && context.onChange?.());
    throw new InputError('the server ended the session');
  });
}

/** Reads the catalog in a session of its own, and lets `complete` add to it before that ends. */
export async function readNewSession(
  settings: McpSettings,
  context: CaptureContext,
  complete: (catalog: JsonObject, session: McpSession) => Promise<JsonObject> = (catalog) => Promise.resolve(catalog),
): Promise<JsonObject> {
  const approved = await context.approved();
  const settling = { approved, isColdStart: !settings.url, seconds: settings.settleSeconds, signal: context.signal };
  return withSession(settings, context, roleFor(settings, approved, context), async (session) =>
    complete(await readSettled(() => readCatalog(session, context), settling), session),
  );
}

export async function captureMcp(settings: McpSettings, context: CaptureContext): Promise<Capture> {
  const { calls } = settings;
  const withSamples = async (catalog: JsonObject, session: McpSession) =>
    calls.length === 0 ? catalog : { ...catalog, toolCallSamples: await sampleCalls(session, catalog, calls, context) };
  const { lent } = context;
  if (!lent) return captureOfCatalog(await readNewSession(settings, context, withSamples));
  const reading = readCatalog(lent.session, context).then((catalog) =>
    withSamples(lent.asChecked(catalog), lent.session),
  );
  return captureOfCatalog(await untilAborted(reading, context.signal));
}
