import { InputError } from '../../model/errors.ts';
import { DEFAULT_LIMITS } from '../../model/limits.ts';
import { type Config, parseConfig } from '../../monitor/config/load.ts';
import { readAtRevision } from '../../sources/file/git.ts';
import { makeDataFolder } from '../../store/data-folder.ts';
import { decodeText } from '../../text/decode.ts';
import { plural, visible } from '../../text/visible.ts';
import { ACCOUNT_FILE } from '../../workspace/accounts.ts';
import { localPathOf, readBase, readCheckout, writeBase } from '../../workspace/checkout.ts';
import { contentHash, differingPaths, type Hashes, isPortable, planSync, type SyncPlan } from '../../workspace/sync.ts';
import { CONFIG_FILE, openWorkspace, type Workspace } from '../../workspace/workspace.ts';
import { YamlFile } from '../../workspace/yaml-file.ts';
import { approverOf } from '../approver.ts';
import { openCluster } from '../installation.ts';
import { EXIT, type GlobalOptions, print } from '../output.ts';

export interface SyncOptions extends GlobalOptions {
  force?: boolean;
  dryRun?: boolean;
  base?: string;
  note?: string;
}

type Sides = Awaited<ReturnType<typeof openSides>>;

const MOST_LISTED = 20;

export const hashesOf = (texts: ReadonlyMap<string, string>): Hashes =>
  new Map([...texts].map(([path, text]) => [path, contentHash(text)]));

function listed(lines: readonly string[]): string[] {
  const shown = lines.slice(0, MOST_LISTED).map((line) => `  ${visible(line)}`);
  return lines.length > MOST_LISTED ? [...shown, `  and ${lines.length - MOST_LISTED} more`] : shown;
}

async function baseInGit(workspace: Workspace, revision: string, paths: readonly string[]): Promise<Hashes> {
  const context = { folder: workspace.folder, limits: DEFAULT_LIMITS, signal: new AbortController().signal };
  const base = new Map<string, string>();
  for (const path of paths) {
    const bytes = await readAtRevision(revision, localPathOf(workspace, path), context);
    if (bytes) base.set(path, contentHash(decodeText(bytes, path)));
  }
  return base;
}

async function openSides(
  workspace: Workspace,
  cluster: Awaited<ReturnType<typeof openCluster>>,
  revision: string | undefined,
) {
  const [id, all] = [await cluster.files.id(), await cluster.files.hashes()];
  const theirs: Hashes = new Map([...all].filter(([path]) => isPortable(path)));
  const texts = await readCheckout(workspace, theirs.keys());
  const ours = hashesOf(texts);
  const base = await (revision === undefined
    ? readBase(workspace, id)
    : baseInGit(workspace, revision, differingPaths(ours, theirs)));
  return { ...cluster, workspace, id, texts, ours, theirs, base };
}

/** The paths to send. A file that both sides have changed stops all of them. */
function chosen({ sent, conflicts }: SyncPlan, { force }: SyncOptions, advice: string): string[] {
  if (conflicts.length === 0 || force) return [...sent, ...conflicts].sort();
  const head = `${plural(conflicts.length, 'file')} changed both here and in the cluster, so nothing was written:`;
  throw new InputError([head, ...listed(conflicts), advice].join('\n'));
}

async function rememberBase(
  { workspace, id, ours, theirs, base }: Sides,
  paths: readonly string[],
  from: Hashes,
): Promise<void> {
  const moved = new Set(paths);
  const common = (path: string) => (moved.has(path) || ours.get(path) === theirs.get(path) ? from : base).get(path);
  const all = [...new Set([...ours.keys(), ...theirs.keys()])];
  await makeDataFolder(workspace.dataFolder);
  await writeBase(
    workspace,
    id,
    new Map(all.flatMap((path) => [common(path) ?? []].flat().map((hash) => [path, hash] as const))),
  );
}

/** The cluster's config as it would be. Its nodes may have variables that this machine lacks. */
async function configAfter({ workspace, files, texts, theirs }: Sides, paths: readonly string[]): Promise<Config> {
  const isConfig = (path: string) => path === CONFIG_FILE || ACCOUNT_FILE.test(path);
  const all = await files.readAll([...theirs.keys()].filter(isConfig));
  for (const path of paths.filter(isConfig)) {
    const text = texts.get(path);
    if (text === undefined) all.delete(path);
    else all.set(path, Buffer.from(text));
  }
  const config = new YamlFile(workspace.configFile, all.get(CONFIG_FILE) ?? new Uint8Array());
  all.delete(CONFIG_FILE);
  return parseConfig(
    config,
    workspace.environment,
    [...all].map(([path, bytes]) => new YamlFile(path, bytes)),
  );
}

/** What a cluster does not hold, and each node must have. */
export function localNeeds({ instances }: Config): string[] {
  const local = instances.filter(
    (each) => 'settings' in each && (each.settings.source.type === 'file' || each.settings.source.startsProcess),
  );
  const targets = [...new Set(local.map(({ target }) => target))];
  return targets.length > 0
    ? ['These targets read a file or run a command, which every node must have:', ...listed(targets)]
    : [];
}

function report(
  options: SyncOptions,
  verb: string,
  paths: readonly string[],
  from: Hashes,
  newer: string[],
  notes: string[],
) {
  const [written, removed] = [paths.filter((path) => from.has(path)), paths.filter((path) => !from.has(path))];
  const head =
    paths.length > 0
      ? `${options.dryRun ? `Would ${verb}` : `${verb[0]?.toUpperCase()}${verb.slice(1)}ed`} ${plural(paths.length, 'file')}:`
      : `Nothing to ${verb}.`;
  const other =
    verb === 'push'
      ? 'in the cluster, and left as they are. Get them with "driftmend pull"'
      : 'here, and left as they are. Send them with "driftmend push"';
  return print(options, { written, removed, newer }, () => [
    head,
    ...listed([...removed.map((path) => `${path} (removed)`), ...written]),
    ...(newer.length > 0 ? [`These are newer ${other}:`, ...listed(newer)] : []),
    ...notes,
  ]);
}

async function withSides(options: SyncOptions, work: (sides: Sides) => Promise<void>): Promise<number> {
  const workspace = await openWorkspace(options.config, process.env);
  const cluster = await openCluster(workspace);
  const { store } = cluster.postgres;
  try {
    await store.exclusively('config', async () => work(await openSides(workspace, cluster, options.base)));
  } finally {
    await store.close();
  }
  return EXIT.clean;
}

export const push = (options: SyncOptions): Promise<number> =>
  withSides(options, async (sides) => {
    const { workspace, files, postgres, texts, ours, theirs, base } = sides;
    if (!ours.has(CONFIG_FILE))
      throw new InputError(`there is no ${workspace.configFile} in ${workspace.folder} to push`);
    const plan = planSync(ours, theirs, base);
    const paths = chosen(
      plan,
      options,
      'Commit yours, take the cluster\'s with "driftmend pull --force", and merge the two. Or replace the cluster\'s with --force',
    );
    const config = await configAfter(sides, paths);
    if (!options.dryRun) {
      if (paths.length > 0) {
        await files.change(paths.map((path) => ({ path, text: texts.get(path), replaces: theirs.get(path) ?? null })));
        const detail = `${listed(paths)
          .map((line) => line.trim())
          .join(', ')}${plan.conflicts.length > 0 ? ', forced' : ''}`;
        await postgres.store.audit.add({ actor: approverOf(workspace), action: 'push', note: options.note, detail });
      }
      await rememberBase(sides, paths, ours);
    }
    await report(options, 'push', paths, ours, plan.newer, paths.length > 0 ? localNeeds(config) : []);
  });

export const pull = (options: SyncOptions): Promise<number> =>
  withSides(options, async (sides) => {
    const { workspace, files, ours, theirs, base } = sides;
    if (!theirs.has(CONFIG_FILE))
      throw new InputError('the cluster has no workspace yet. Send one with: driftmend push');
    const plan = planSync(theirs, ours, base);
    const paths = chosen(
      plan,
      options,
      "Commit yours, and take the cluster's with --force; git then shows how they differ",
    );
    if (!options.dryRun) {
      const [contents, taken] = [await files.readAll(paths), new Map(theirs)];
      for (const path of paths) {
        const [bytes, name] = [contents.get(path), localPathOf(workspace, path)];
        const text = bytes && Buffer.from(bytes).toString();
        await (text === undefined ? workspace.files.remove(name) : workspace.files.write(name, text));
        // It may have changed again since it was listed.
        if (text !== undefined) taken.set(path, contentHash(text));
      }
      await rememberBase(sides, paths, taken);
    }
    await report(options, 'pull', paths, theirs, plan.newer, []);
  });
