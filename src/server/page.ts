import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import staticFiles from '@fastify/static';
import type { FastifyInstance, FastifyReply } from 'fastify';
import { basePathOf, type Runtime } from '../daemon/runtime.ts';
import { escapeMarkup } from '../report/markup.ts';
import type { Access } from './access.ts';

const UI_FOLDER = fileURLToPath(new URL('../ui', import.meta.url));

/** The page has a URL for each of its views, so its links to its files must not be relative. It finds the API from those. */
export async function sendPage(reply: FastifyReply, runtime: Runtime): Promise<FastifyReply> {
  const page = await readFile(join(UI_FOLDER, 'index.html'), 'utf8');
  return reply
    .type('text/html; charset=utf-8')
    .header('cache-control', 'no-cache')
    .send(page.replaceAll('"./assets/', () => `"${escapeMarkup(basePathOf(runtime))}/assets/`));
}

export async function pageRoutes(server: FastifyInstance, runtime: Runtime, access: Access): Promise<void> {
  await server.register(staticFiles, { root: UI_FOLDER, index: false, wildcard: false });
  server.get<{ Querystring: { token?: unknown } }>('/', async (request, reply) => {
    const { token: offered } = request.query;
    if (typeof offered !== 'string') return sendPage(reply, runtime);
    // The redirect takes the token out of the address bar.
    return reply.redirect(
      `${basePathOf(runtime)}/${(await access.signIn(request, reply, offered)) ? '' : '?refused'}`,
      303,
    );
  });
}
