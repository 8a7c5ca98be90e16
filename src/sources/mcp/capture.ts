import { InputError, messageOf } from '../../model/errors.ts';
import type { JsonObject } from '../../model/json.ts';
import { untilAborted } from '../../net/deadline.ts';
import { namesCredential } from '../../text/secrets.ts';
import { stringifyJson } from '../../text/stringify.ts';
import type { Capture, CaptureContext } from '../source.ts';
import { sampleCalls } from './calls.ts';
import { readCatalog } from './catalog.ts';
import { commandOf } from './command.ts';
import type { Converse, Link, Open } from './link.ts';
import { HandshakeRefused, openSession } from './session.ts';
import type { McpSettings } from './settings.ts';
import { StdioTransport } from './stdio.ts';

/** Reads all that is wanted over one link, and closes it. */
async function readOver(link: Link, open: Open, { calls }: McpSettings, context: CaptureContext): Promise<JsonObject> {
  const { signal, limits } = context;
  const read = async () => {
    const session = await open(link.transport, signal);
    const catalog = await readCatalog(session, limits);
    return calls.length === 0
      ? catalog
      : { ...catalog, toolCallSamples: await sampleCalls(session, catalog, calls, context) };
  };
  try {
    return await untilAborted(read(), signal);
  } catch (error) {
    const cause: unknown = link.failure ?? (signal.aborted ? signal.reason : error);
    throw cause instanceof InputError ? cause : new InputError(`the MCP server failed: ${messageOf(cause)}`);
  } finally {
    await link.close();
  }
}

async function readLocal(settings: McpSettings, context: CaptureContext, converse: Converse): Promise<JsonObject> {
  const command = commandOf(settings, context);
  for (const [name, value] of Object.entries(command.env)) if (namesCredential(name)) context.hide(value);
  try {
    return await converse(new StdioTransport(command, context), openSession);
  } catch (error) {
    if (!(error instanceof HandshakeRefused)) throw error;
    return converse(new StdioTransport(command, context), (await import('./stateless.ts')).openStatelessSession);
  }
}

export async function captureMcp(settings: McpSettings, context: CaptureContext): Promise<Capture> {
  const { url } = settings;
  const converse: Converse = (link, open) => readOver(link, open, settings, context);
  const catalog =
    url === undefined
      ? await readLocal(settings, context, converse)
      : await (await import('./remote.ts')).readRemote({ ...settings, url }, context, converse);
  return {
    kind: 'mcp',
    document: { bytes: Buffer.from(stringifyJson(catalog)), name: "the server's catalog", uri: 'mcp:catalog' },
  };
}
