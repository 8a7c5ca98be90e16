import { type Config, parseConfig } from '../../config/load.ts';
import { InputError } from '../../model/errors.ts';
import { plural } from '../../text/visible.ts';
import { ACCOUNT_FILE } from '../../workspace/accounts.ts';
import { localPathOf } from '../../workspace/checkout.ts';
import { contentHash, type Hashes, hasLostBase, planSync, type SyncPlan, wouldUndo } from '../../workspace/sync.ts';
import { CONFIG_FILE, openWorkspace } from '../../workspace/workspace.ts';
import { YamlFile } from '../../workspace/yaml-file.ts';
import { approverOf } from '../approver.ts';
import { openCluster } from '../installation.ts';
import { lackingSecrets, listed, localNeeds, section } from '../node-needs.ts';
import { EXIT, type GlobalOptions, print } from '../output.ts';
import { openSides, rememberBase, type Sides } from '../sides.ts';

export interface SyncOptions extends GlobalOptions {
  force?: boolean;
  dryRun?: boolean;
  note?: string;
}

/** The paths to send. A file that both sides have changed stops all of them. */
function chosen({ sent, conflicts }: SyncPlan, { force }: SyncOptions, advice: string): string[] {
  if (conflicts.length === 0 || force) return [...sent, ...conflicts].sort();
  const head = `${plural(conflicts.length, 'file')} changed on both sides, or went back to an earlier version on one, so nothing was written:`;
  throw new InputError([head, ...listed(conflicts), advice].join('\n'));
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
    ...section(`These are newer ${other}:`, newer),
    ...notes,
  ]);
}

async function withSides(options: SyncOptions, work: (sides: Sides) => Promise<void>): Promise<number> {
  const workspace = await openWorkspace(options.config, process.env);
  const cluster = await openCluster(workspace);
  const { store } = cluster.postgres;
  try {
    await store.exclusively('config', async () => work(await openSides(workspace, cluster)));
  } finally {
    await store.close();
  }
  return EXIT.clean;
}

export const push = (options: SyncOptions): Promise<number> =>
  withSides(options, async (sides) => {
    const { workspace, files, postgres, texts, ours, theirs, base, histories, head, isAhead } = sides;
    if (!ours.has(CONFIG_FILE))
      throw new InputError(`there is no ${workspace.configFile} in ${workspace.folder} to push`);
    const isInDoubt = (path: string, history = histories.get(path)) =>
      hasLostBase(history, base.get(path)) ||
      wouldUndo(history, ours.get(path), base.get(path)) ||
      // The cluster has removed it, and nothing shows that this checkout knows.
      (!sides.hasBase && history?.hash === null);
    const plan = planSync(ours, theirs, base, isInDoubt);
    const paths = chosen(
      plan,
      options,
      'Commit your files, get the cluster\'s versions with "driftmend pull --force", and merge the two. Or overwrite the cluster\'s versions with --force',
    );
    const config = await configAfter(sides, paths);
    const lacking = section(
      'These refer to secrets that were entered on this machine, and that the cluster does not have:',
      await lackingSecrets(config, postgres.store),
    );
    // After a first push the database is in use, and can no longer be migrated into.
    if (lacking.length > 0 && histories.size === 0 && !options.force)
      throw new InputError(
        [...lacking, 'Bring them along with "driftmend migrate", or push with --force and enter them again'].join('\n'),
      );
    if (!options.dryRun) {
      const changes = paths.map((path) => ({ path, text: texts.get(path), replaces: theirs.get(path) ?? null }));
      await files.change(changes, { commit: isAhead || options.force ? head : undefined });
      if (paths.length > 0) {
        const detail = `${listed(paths)
          .map((line) => line.trim())
          .join(', ')}${plan.conflicts.length > 0 ? ', forced' : ''}`;
        await postgres.store.audit.add({ actor: approverOf(workspace), action: 'push', note: options.note, detail });
      }
      await rememberBase(sides, paths, ours);
    }
    await report(options, 'push', paths, ours, plan.newer, paths.length > 0 ? [...localNeeds(config), ...lacking] : []);
  });

export const pull = (options: SyncOptions): Promise<number> =>
  withSides(options, async (sides) => {
    const { workspace, files, ours, theirs, base, histories } = sides;
    if (!theirs.has(CONFIG_FILE))
      throw new InputError('the cluster has no workspace yet. Send one with: driftmend push');
    const plan = planSync(theirs, ours, base, (path) => hasLostBase(histories.get(path), base.get(path)));
    const paths = chosen(
      plan,
      options,
      "Commit your files, then overwrite them with the cluster's versions with --force; git then shows how they differ",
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
