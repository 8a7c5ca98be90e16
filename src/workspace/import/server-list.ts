import { readFile } from 'node:fs/promises';
import { basename, dirname, resolve } from 'node:path';
import { asObject, isObject, type Json, type JsonObject } from '../../model/json.ts';
import { DEFAULT_LIMITS } from '../../model/limits.ts';
import { decodeText } from '../../text/decode.ts';
import { parseDocument } from '../../text/parse.ts';
import { addTarget, validName } from '../edit.ts';
import { resolveVariables } from '../variables.ts';
import type { Workspace } from '../workspace.ts';
import type { YamlFile } from '../yaml-file.ts';
import type { MovedSecrets } from './secrets.ts';
import { targetOf, urlIn } from './server.ts';

/** The servers in the config of an MCP client or of mcp-gateway. */
export interface ServerList {
  servers: JsonObject;
  projectFolder: string;
}

export interface Imported {
  added: string[];
  skipped: { name: string; reason: string; isFault: boolean }[];
  notes: string[];
}

export function serversIn(document: Json): JsonObject | undefined {
  const { mcpServers, mcp, servers = asObject(mcp).servers, openapi, asyncapi } = asObject(document);
  if (isObject(mcpServers)) return mcpServers;
  // AsyncAPI has a map of servers too.
  if (!isObject(servers) || (openapi ?? asyncapi) !== undefined) return undefined;
  return Object.values(servers)
    .map(asObject)
    .some((server) => server.command ?? urlIn(server))
    ? servers
    : undefined;
}

/** Gives nothing for any other file, and for what is no file. */
export async function readServerList(path: string): Promise<ServerList | undefined> {
  const bytes = await readFile(path).catch(() => undefined);
  if (!bytes) return undefined;
  let servers: JsonObject | undefined;
  try {
    servers = serversIn((await parseDocument(decodeText(bytes, path), path, DEFAULT_LIMITS)).value);
  } catch (error) {
    // Another file may be SDL or gzip, and its faults are for its first check to report.
    if (bytes.includes('"mcpServers"')) throw error;
  }
  const folder = dirname(resolve(path));
  // Editors keep the file in a hidden folder of the project, such as `.vscode`.
  return servers && { servers, projectFolder: basename(folder).startsWith('.') ? dirname(folder) : folder };
}

/** Adds the servers to the file in memory. `faultOf` says why a target would not load. */
export function importServers(
  { servers, projectFolder }: ServerList,
  file: YamlFile,
  workspace: Workspace,
  secrets: MovedSecrets,
  faultOf: (name: string, target: JsonObject) => string | undefined,
): Imported {
  const imported: Imported = { added: [], skipped: [], notes: [] };
  const folders = { workspaceFolder: workspace.folder, projectFolder };
  const named = new Set<string>();
  for (const [written, server] of Object.entries(servers)) {
    const stem = validName(written) || 'server';
    let name = stem;
    for (let count = 2; named.has(name); count += 1) name = `${stem}-${count}`;
    named.add(name);
    const fault = faultOf(name, targetOf(asObject(server), { ...folders, protect: (_, text) => text }).target);
    if (fault !== undefined || file.document.hasIn(['targets', name])) {
      const reason = fault ?? `${file.name} already has a target named "${name}"`;
      imported.skipped.push({ name: written, reason, isFault: fault !== undefined });
      continue;
    }
    const { target, leftOut } = targetOf(asObject(server), {
      ...folders,
      protect: (key, text) => secrets.protect(name, key, text),
    });
    addTarget(file, name, target);
    imported.added.push(name);
    const unset = new Set(
      resolveVariables(target, {})
        .unset.map((variable) => variable.name)
        .filter((variable) => !secrets.has(variable)),
    );
    if (unset.size > 0) imported.notes.push(`${name} needs ${[...unset].join(', ')} in the environment or in .env`);
    if (leftOut.length > 0) imported.notes.push(`${name} was added without its ${leftOut.join(', ')}`);
    if (target.watch === false) imported.notes.push(`${name} is disabled, so it has "watch: false"`);
  }
  return imported;
}
