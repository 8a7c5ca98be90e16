import { InputError, messageOf } from '../../model/errors.ts';
import { stringifyJson } from '../../text/stringify.ts';
import type { Capture, CaptureContext } from '../source.ts';
import { readCatalog } from './catalog.ts';
import { openSession } from './session.ts';
import { type StdioSettings, StdioTransport } from './stdio.ts';

export async function captureMcp(settings: StdioSettings, context: CaptureContext): Promise<Capture> {
  const { signal, limits } = context;
  const transport = new StdioTransport(settings, context);
  try {
    const catalog = await readCatalog(await openSession(transport, signal), limits);
    return {
      kind: 'mcp',
      document: { bytes: Buffer.from(stringifyJson(catalog)), name: "the server's catalog", uri: 'mcp:catalog' },
    };
  } catch (error) {
    const cause: unknown = transport.failure ?? (signal.aborted ? signal.reason : error);
    throw cause instanceof InputError ? cause : new InputError(`the MCP server failed: ${messageOf(cause)}`);
  } finally {
    await transport.close();
  }
}
