import { untilAborted } from '../../concurrency/deadline.ts';
import { InputError, messageOf } from '../../model/errors.ts';
import type { JsonObject } from '../../model/json.ts';
import { credentialsIn, credentialsNamed } from '../../text/secrets.ts';
import type { Capture, CaptureContext } from '../source.ts';
import { sampleCalls } from './calls.ts';
import { captureOfCatalog, type McpSession, readCatalog } from './catalog.ts';
import { commandOf } from './command.ts';
import type { Converse, Link, Open } from './link.ts';
import { HandshakeRefused, openSession } from './session.ts';
import type { McpSettings } from './settings.ts';
import { StdioTransport } from './stdio.ts';

type Work = (session: McpSession) => Promise<JsonObject>;

/** Does all that is wanted over one link, and closes it. */
async function workOver(link: Link, open: Open, work: Work, signal: AbortSignal): Promise<JsonObject> {
  try {
    return await untilAborted(open(link.transport, signal).then(work), signal);
  } catch (error) {
    const cause: unknown = link.failure ?? (signal.aborted ? signal.reason : error);
    throw cause instanceof InputError ? cause : new InputError(`the MCP server failed: ${messageOf(cause)}`);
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
    return converse(new StdioTransport(command, context), (await import('./stateless.ts')).openStatelessSession);
  }
}

export async function withSession(settings: McpSettings, context: CaptureContext, work: Work): Promise<JsonObject> {
  if (context.session) return untilAborted(work(context.session), context.signal);
  const { url } = settings;
  const converse: Converse = (link, open) => workOver(link, open, work, context.signal);
  return url === undefined
    ? readLocal(settings, context, converse)
    : (await import('./remote.ts')).readRemote({ ...settings, url }, context, converse);
}

export function listenToMcp(settings: McpSettings, context: CaptureContext): Promise<unknown> {
  return withSession(settings, { ...context, session: undefined }, async (session) => {
    await session.listen((method) => method.endsWith('/list_changed') && context.onChange?.());
    throw new InputError('the server ended the session');
  });
}

export async function captureMcp(settings: McpSettings, context: CaptureContext): Promise<Capture> {
  const { calls } = settings;
  const catalog = await withSession(settings, context, async (session) => {
    const lists = await readCatalog(session, context.limits);
    return calls.length === 0
      ? lists
      : { ...lists, toolCallSamples: await sampleCalls(session, lists, calls, context) };
  });
  return captureOfCatalog(catalog);
}
