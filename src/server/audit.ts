import type { FastifyRequest } from 'fastify';
import { z } from 'zod';
import { commitDecision } from '../actions/journal.ts';
import type { Daemon } from '../daemon/daemon.ts';
import type { NewAuditEntry } from '../model/access.ts';
import type { Store } from '../store/store.ts';
import { withHeldWrites } from '../workspace/staged-files.ts';
import type { Workspace } from '../workspace/workspace.ts';
import { rowOf } from './routes.ts';

const said = z
  .object({
    note: z.string(),
    reason: z.string(),
    until: z.string(),
    name: z.string(),
    role: z.string(),
    notice: z.string(),
    finding: z.union([z.string(), z.array(z.string()).transform((ids) => ids.join(' '))]),
    account: z.string(),
  })
  .partial()
  .catch({});

/** Where the request does not name what it changed, the answer does. With open questions, nothing was changed. */
const done = z
  .object({ id: z.string(), added: z.array(z.string()), removed: z.array(z.string()), questions: z.array(z.unknown()) })
  .partial()
  .catch({});

async function entryOf(request: FastifyRequest, answer: unknown, store: Store): Promise<NewAuditEntry | undefined> {
  const { audit: action } = rowOf(request.method, request.routeOptions.url);
  if (!action) return undefined;
  const { id: answered, added, removed, questions = [] } = done.parse(answer);
  if (questions.length > 0) return undefined;
  const { id, ...others } = z.record(z.string(), z.string()).parse({ ...Object(request.params) });
  const { note, reason, ...details } = said.parse(request.body);
  const ofIncident = others.incident && (await store.incidents.find(others.incident))?.target;
  const target = id ?? ofIncident ?? (action === 'log-in' ? answered : undefined);
  const lists = Object.entries({ added, removed }).flatMap(([key, list]) =>
    list?.length ? [[key, list.join(' ')]] : [],
  );
  const detail = [...Object.entries({ ...others, ...details }), ...lists].map((pair) => pair.join(' ')).join(', ');
  return {
    actor: request.caller.name,
    action,
    target,
    note: note ?? reason,
    detail: detail || undefined,
  };
}

/** The requests whose entry was written together with their files. */
const audited = new WeakSet<FastifyRequest>();

export async function auditAnswer(request: FastifyRequest, answer: unknown, store: Store): Promise<void> {
  const entry = audited.has(request) ? undefined : await entryOf(request, answer, store);
  if (entry) await store.audit.add(entry);
}

/** Edits the config's files, and writes them together with the request's audit entry. */
export function auditedEdit<T>(
  daemon: Daemon,
  request: FastifyRequest,
  change: (workspace: Workspace) => Promise<T>,
): Promise<T> {
  const { store } = daemon.runtime;
  return daemon.edit(async (workspace) => {
    const texts = new Map<string, string>();
    const result = await change(withHeldWrites(workspace, texts));
    const entry = await entryOf(request, result, store);
    if (entry) await commitDecision({ workspace, store }, texts, entry);
    else for (const [path, text] of texts) await workspace.files.write(path, text);
    audited.add(request);
    return result;
  });
}
