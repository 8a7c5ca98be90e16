import type { FastifyRequest } from 'fastify';
import { z } from 'zod';
import type { Page } from '../model/page.ts';

export const ofTarget = z.object({ id: z.string() });

export const pageQuery = z.object({
  limit: z.coerce.number().int().min(1).max(1000).default(100),
  cursor: z.string().optional(),
});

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
