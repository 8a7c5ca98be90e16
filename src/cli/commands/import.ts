import { importSnapshot } from '../../actions/import-snapshot.ts';
import { addServerList } from '../../config/add.ts';
import type { GatepostSnapshot } from '../../contracts/gatepost.ts';
import type { JsonObject } from '../../model/json.ts';
import { visible } from '../../text/visible.ts';
import type { ServerList } from '../../workspace/import/server-list.ts';
import type { Workspace } from '../../workspace/workspace.ts';
import { EXIT, type GlobalOptions, print } from '../output.ts';

// What `add` does with the files of other tools.

export async function addServers(workspace: Workspace, list: ServerList, options: GlobalOptions): Promise<number> {
  const result = await addServerList(workspace, list);
  const { added, skipped, notes, secrets } = result;
  await print(options, result, () =>
    [
      ...skipped.map(({ name, reason }) => `Skipped ${name}: ${reason}`),
      ...notes,
      ...(secrets.length > 0 ? [`Moved to .env, which git ignores: ${secrets.join(', ')}`] : []),
      added.length > 0
        ? `Added ${added.join(', ')} to ${workspace.configFile}. Next, make the baselines: driftmend approve`
        : 'Nothing was added.',
    ].map(visible),
  );
  return skipped.some(({ isFault }) => isFault) ? EXIT.failed : EXIT.clean;
}

export async function addFromSnapshot(
  workspace: Workspace,
  name: string,
  snapshot: GatepostSnapshot,
  source: JsonObject | undefined,
  options: GlobalOptions,
): Promise<number> {
  const { path, isAdded, hasTarget } = await importSnapshot(workspace, name, snapshot, source);
  await print(options, { added: isAdded ? [name] : [], baseline: path }, () => [
    `${isAdded ? `Added ${name} to ${workspace.configFile}, and wrote` : 'Wrote'} ${path} from the snapshot.`,
    hasTarget
      ? `Next: driftmend check ${name}`
      : `The snapshot does not say where the contract comes from. Next: driftmend add ${name} URL, FILE or -- COMMAND`,
  ]);
  return EXIT.clean;
}
