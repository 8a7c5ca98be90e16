import type { FastifyInstance, FastifyRequest } from 'fastify';
import { z } from 'zod';
import { baseUrlOf, type Runtime } from '../daemon/runtime.ts';
import { byCodeUnit } from '../model/json.ts';
import { DEFAULT_LIMITS } from '../model/limits.ts';
import type { Page } from '../model/page.ts';
import { parseJson } from '../text/parse.ts';

export const ofTarget = z.object({ id: z.string() });

export const pageQuery = z.object({
  limit: z.coerce.number().int().min(1).max(1000).default(100),
  cursor: z.string().optional(),
});

/** For lists that are worked out whole. Without a limit, they are given whole. */
export const listQuery = pageQuery.extend({ limit: pageQuery.shape.limit.unwrap().optional() });

/** A page of such a list, in the order of its items' keys. */
export function sliceOf<T>(
  all: readonly T[],
  { limit, cursor }: z.output<typeof listQuery>,
  keyOf: (item: T) => string,
): Page<T> {
  if (limit === undefined && cursor === undefined) return { items: [...all] };
  const rest = all.filter((item) => keyOf(item) > (cursor ?? '')).sort((a, b) => byCodeUnit(keyOf(a), keyOf(b)));
  const last = limit !== undefined && rest.length > limit ? rest[limit - 1] : undefined;
  return { items: rest.slice(0, limit), ...(last && { nextCursor: keyOf(last) }) };
}

/** A query parameter that may be repeated. */
export const several = z.union([z.array(z.string()), z.string().transform((one) => [one])]);

export const answerOf = <T>(key: string, { items, nextCursor }: Page<T>) => ({ [key]: items, nextCursor });

/** What any decision may say: in whose name it is made, and why. */
export const decision = z.strictObject({ by: z.string().min(1).optional(), note: z.string().optional() });

export const setAside = z.strictObject({ until: z.iso.date(), reason: z.string().min(1) });

export const authorOf = ({
  caller,
  body,
}: Pick<FastifyRequest, 'caller'> & { body?: z.output<typeof decision> | null }) => ({
  actor: caller.name,
  by: body?.by ?? caller.name,
  note: body?.note,
});

/** Where the caller's browser reaches the daemon. */
export const pageUrlOf = (runtime: Runtime, { protocol, host }: FastifyRequest): string =>
  runtime.config.server.url ? baseUrlOf(runtime) : `${protocol}://${host}`;

/** The usual parser would round long ids, and refuse a vendor's key named `__proto__`. */
export function takeExactJson(routes: FastifyInstance): void {
  routes.removeAllContentTypeParsers();
  routes.addContentTypeParser('application/json', { parseAs: 'string' }, async (_: unknown, text: string) =>
    text === '' ? undefined : parseJson(text, 'the body', DEFAULT_LIMITS),
  );
}
