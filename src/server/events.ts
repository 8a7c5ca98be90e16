import { PassThrough } from 'node:stream';
import type { FastifyInstance } from 'fastify';
import type { LiveEvent, Runtime } from '../daemon/runtime.ts';
import { stringifyJson } from '../text/stringify.ts';
import type { Access } from './access.ts';

const KEEP_ALIVE_MS = 15_000;
/** A reader that is this far behind is cut off; it reads the lists again when it reconnects. */
const MOST_UNREAD_BYTES = 4_000_000;

export function eventRoute(api: FastifyInstance, { events }: Runtime, access: Access): void {
  api.get('/events', (request, reply) => {
    const stream = new PassThrough();
    const write = (text: string) => {
      if (stream.writableLength > MOST_UNREAD_BYTES) stream.destroy();
      if (!stream.destroyed) stream.write(text);
    };
    const send = ({ type, data }: LiveEvent) => write(`event: ${type}\ndata: ${stringifyJson(data)}\n\n`);
    const timer = setInterval(() => write(':\n\n'), KEEP_ALIVE_MS);
    const unwatch = access.revocations.watch(request.caller.name, () => stream.destroy());
    events.on('event', send);
    reply.raw.once('close', () => {
      clearInterval(timer);
      unwatch();
      events.off('event', send);
    });
    write(':\n\n');
    return reply.type('text/event-stream').header('x-accel-buffering', 'no').send(stream);
  });
}
