import { InputError } from '../../model/errors.ts';
import { asArray, asObject, asString, type JsonObject } from '../../model/json.ts';
import { limitError, MEGABYTE } from '../../model/limits.ts';
import { fillValue } from '../../text/placeholders.ts';
import { stringifyJson } from '../../text/stringify.ts';
import { type CaptureContext, scopeOf } from '../source.ts';
import type { McpSession } from './catalog.ts';
import { messageWithCode } from './rpc-error.ts';
import type { McpSettings } from './settings.ts';

/** Makes the listed calls, in order. One to a tool that the catalog lacks is not made, and has no result. */
export async function sampleCalls(
  session: McpSession,
  catalog: JsonObject,
  calls: McpSettings['calls'],
  context: CaptureContext,
): Promise<JsonObject[]> {
  const { limits } = context;
  const samples: JsonObject[] = [];
  for (const { tool: name, arguments: written } of calls) {
    const tool = asArray(catalog.tools)
      .map(asObject)
      .find((each) => each.name === name);
    if (!tool) {
      samples.push({ name });
      continue;
    }
    const failure = (cause: string) => new InputError(`the call to ${name} failed: ${cause}`);
    const result = await session.call(tool, asObject(fillValue(written, scopeOf(context)))).catch((error: unknown) => {
      throw failure(messageWithCode(error));
    });
    if (result.isError === true) {
      const texts = asArray(result.content).flatMap((block) => asString(asObject(block).text) ?? []);
      throw failure(texts.join(' ') || 'the tool reported an error');
    }
    if (Buffer.byteLength(stringifyJson(result)) > limits.responseMegabytes * MEGABYTE)
      throw limitError(`the result of ${name}`, 'responseMegabytes', limits);
    samples.push({ name, result });
  }
  return samples;
}
