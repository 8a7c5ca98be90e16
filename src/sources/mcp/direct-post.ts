import { once } from 'node:events';
import { mediaTypeEssence } from '@modelcontextprotocol/sdk/shared/mediaType.js';
import type { JSONRPCMessage } from '@modelcontextprotocol/sdk/types.js';
import { createParser } from 'eventsource-parser';
import { InputError } from '../../model/errors.ts';
import { limitError, MEGABYTE } from '../../model/limits.ts';
import type { Connection } from '../../net/connection.ts';

import { isSuccess } from '../../net/request.ts';

import { stringifyJson } from '../../text/stringify.ts';
import { type Exchange, errorAnswer, readMessages } from './http-answers.ts';

interface Post {
  message: JSONRPCMessage;
  headers: Record<string, string>;
  signal: AbortSignal;
  deliver: (message: JSONRPCMessage) => void;
}

const OPEN_HEADERS = { accept: 'application/json, text/event-stream', 'content-type': 'application/json' };

/**
 * Sends one request of an open Streamable HTTP session. The SDK's way, through web streams, would double what a call
 * through the gateway costs. Gives the event to resume from, where the server has put its answer off.
 */
export async function postDirectly(
  connection: Connection,
  exchange: Exchange,
  { message, headers, signal, deliver }: Post,
): Promise<string | undefined> {
  const { url, limits } = exchange;
  const call = { url, method: 'POST', headers, openHeaders: OPEN_HEADERS, body: stringifyJson(message), signal };
  const { body, ...answer } = await connection.stream({ ...call, sizeLimit: 'documentMegabytes' });

  let [isAnswered, size, whole] = [false, 0, ''];
  let lastEvent: string | undefined;
  const take = (text: string) => {
    for (const each of readMessages(text, exchange)) {
      isAnswered ||= !('method' in each);
      deliver(each);
    }
  };
  const isStream = isSuccess(answer) && mediaTypeEssence(answer.headers['content-type']?.[0]) === 'text/event-stream';
  const parser = createParser({
    onEvent({ id, event = 'message', data }) {
      lastEvent = id || lastEvent;
      if (event === 'message' && data !== '') take(data);
    },
  });
  const decoder = new TextDecoder();
  body.on('data', (chunk: Uint8Array) => {
    try {
      size += chunk.length;
      if (size > limits.documentMegabytes * MEGABYTE) throw limitError('the body', 'documentMegabytes', limits);
      const text = decoder.decode(chunk, { stream: true });
      if (isStream) parser.feed(text);
      else whole += text;
    } catch (error) {
      body.destroy(error instanceof Error ? error : undefined);
    }
  });
  try {
    await once(body, 'end');
    if (!isStream && isSuccess(answer)) take(whole);
  } catch (error) {
    if (isSuccess(answer)) throw new BrokenOff('the answer broke off', { cause: error });
  }
  if (!isSuccess(answer)) {
    deliver(errorAnswer(exchange, answer, whole));
    return undefined;
  }
  if (isAnswered || lastEvent) return isAnswered ? undefined : lastEvent;
  throw new BrokenOff('the stream of events ended before the answer');
}

/** One answer was lost, which says nothing against the session. */
export class BrokenOff extends InputError {}
