import { isMap } from 'yaml';
import { InputError, NotFoundError, StaleError } from '../model/errors.ts';
import { asObject, type Json, type JsonObject, own } from '../model/json.ts';
import type { Vault } from '../model/vault.ts';
import { canonicalJson, sha256 } from '../text/stringify.ts';
import { updateYaml } from '../text/yaml-update.ts';
import { readAccountFiles } from '../workspace/accounts.ts';
import { readConfigFile } from '../workspace/edit.ts';
import type { Workspace } from '../workspace/workspace.ts';
import { YamlFile } from '../workspace/yaml-file.ts';
import type { Instance } from './instance.ts';
import { parseEdited } from './load.ts';
import { refuseLocalAccess } from './local-access.ts';

export interface TargetEdit {
  name: string;
  /** Absent to remove the target. */
  config?: JsonObject | undefined;
  /** The target as a person typed it. It gives the comments and the layout, and `config` the values. */
  yaml?: string | undefined;
  /** Typed secrets. Each goes to the encrypted store, and the target's context gets a reference under its key. */
  secrets?: Record<string, string> | undefined;
  /** The revision of the target that the edit started from; null for a target that must be new. */
  revision?: string | null | undefined;
}

async function configOf(workspace: Workspace, name: string) {
  const file = await readConfigFile(workspace);
  if (!file) throw new InputError(`there is no ${workspace.configFile}`);
  return { file, written: own(asObject(asObject(file.value).targets), name) };
}

const revisionOf = (written: Json | undefined) =>
  written === undefined ? null : sha256(canonicalJson(written)).slice(0, 16);

/** A target as the config file has it, with its variables unfilled. */
export async function writtenTarget(workspace: Workspace, name: string) {
  const { written, file } = await configOf(workspace, name);
  if (written === undefined) throw new NotFoundError(`There is no target named "${name}"`);
  return { config: written, yaml: file.textAt(['targets', name]), revision: revisionOf(written) };
}

function withReferences({ name, config, secrets = {} }: TargetEdit): JsonObject | undefined {
  const references = Object.keys(secrets).map((key) => [key, { stored: `${name}/${key}` }] as const);
  if (!config || references.length === 0) return config;
  return { ...config, context: { ...asObject(config.context), ...Object.fromEntries(references) } };
}

/** The config's text after an edit, and the target's instances then. Refused unless the whole config would be valid. */
export async function planEdit(workspace: Workspace, edit: TargetEdit, allowsLocal: boolean) {
  const { name, revision } = edit;
  const target = withReferences(edit);
  const { file, written } = await configOf(workspace, name);
  if (revision !== undefined && revision !== revisionOf(written)) {
    if (revision === null) throw new StaleError(`there is already a target named "${name}"`);
    const fate = written === undefined ? 'removed' : 'changed';
    throw new StaleError(`${name} has been ${fate} since this copy was read. Load it again`);
  }
  if (!target && written === undefined) throw new NotFoundError(`There is no target named "${name}"`);
  const { document } = file;
  const targets = document.get('targets');
  if (!isMap(targets) || targets.items.length === 0) document.set('targets', document.createNode({}));
  const shown = file.textAt(['targets', name]);
  // A target with anchors or aliases has no text of its own, so only its values are changed.
  const isReplaceable = target !== undefined && (shown !== undefined || written === undefined);
  const typed =
    isReplaceable && edit.yaml !== undefined && edit.yaml !== shown
      ? new YamlFile('the settings', Buffer.from(edit.yaml))
      : undefined;
  if (typed) document.setIn(['targets', name], typed.asNewNode());
  updateYaml(document, ['targets', name], typed ? typed.value : written, target);
  const text = file.toString();
  const config = parseEdited(file, workspace.environment, await readAccountFiles(workspace), `targets.${name}.`);
  const instances: Instance[] = [...config.instances, ...config.unwatched].filter((each) => each.target === name);
  if (target && !allowsLocal) await refuseLocalAccess(instances, target, workspace);
  return { text, instances };
}

/** Adds or replaces a target, or removes it. */
export async function writeTarget(
  workspace: Workspace,
  vault: Vault,
  edit: TargetEdit,
  allowsLocal: boolean,
): Promise<void> {
  const { text } = await planEdit(workspace, edit, allowsLocal);
  // The secrets go first, so that the config never refers to one that was not saved.
  for (const [key, value] of Object.entries(edit.secrets ?? {})) await vault.set(`secret/${edit.name}/${key}`, value);
  await workspace.files.write(workspace.configFile, text);
}
