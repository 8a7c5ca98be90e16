import type { Environment } from '../model/environment.ts';
import { InputError, messageOf } from '../model/errors.ts';
import { asObject, type JsonObject } from '../model/json.ts';
import { stringifyJson } from '../text/stringify.ts';
import { readAccountFiles } from '../workspace/accounts.ts';
import { ignorePrivateFiles, readConfigFile, starterConfig } from '../workspace/edit.ts';
import { MovedSecrets } from '../workspace/import/secrets.ts';
import { importServers, type ServerList } from '../workspace/import/server-list.ts';
import type { Workspace } from '../workspace/workspace.ts';
import { YamlFile } from '../workspace/yaml-file.ts';
import type { Instance } from './instance.ts';
import { parseConfig } from './load.ts';
import { selectOne } from './select.ts';

const NEEDS_FLAG = 'it runs a command, which needs a daemon started with --allow-local-targets';

/** Changes the config in memory, and gives a function that saves it. It throws unless the config is valid before and after. */
export async function editConfig<T>(workspace: Workspace, change: (file: YamlFile) => T) {
  const existing = await readConfigFile(workspace);
  const file = existing ?? starterConfig(workspace);
  const accounts = await readAccountFiles(workspace);
  if (existing) parseConfig(existing, workspace.environment, accounts);
  const result = change(file);
  const text = file.toString();
  parseConfig(new YamlFile(file.name, Buffer.from(text)), workspace.environment, accounts);
  const save = async () => {
    await workspace.files.write(file.name, text);
    if (!existing) await ignorePrivateFiles(workspace);
  };
  return { result, save };
}

/** A target by itself. An error has no line number, because the file that is validated is never written. */
export function instanceOfTarget(name: string, target: JsonObject, environment: Environment): Instance {
  try {
    const file = new YamlFile('', Buffer.from(stringifyJson({ targets: { [name]: target } })));
    const { instances, unwatched } = parseConfig(file, environment);
    return selectOne([...instances, ...unwatched], name);
  } catch (error) {
    throw new InputError(
      messageOf(error)
        .replace(/^, line \d+: targets\.[^.]+\./gm, '')
        .replaceAll('\n', '; '),
    );
  }
}

function faultOf(name: string, target: JsonObject): string | undefined {
  try {
    instanceOfTarget(name, target, {});
    return undefined;
  } catch (error) {
    return messageOf(error);
  }
}

/** Adds a list's servers as targets, and moves their secrets to `.env`. */
export async function addServerList(workspace: Workspace, list: ServerList, allowsCommands = true) {
  const secrets = new MovedSecrets(workspace);
  const refusalOf = (name: string, target: JsonObject) =>
    faultOf(name, target) ?? (allowsCommands || asObject(target.source).command === undefined ? undefined : NEEDS_FLAG);
  const { result, save } = await editConfig(workspace, (file) =>
    importServers(list, file, workspace, secrets, refusalOf),
  );
  // The secrets go first, so that the config never refers to one that was not saved.
  await secrets.save();
  if (result.added.length > 0) await save();
  return { ...result, secrets: secrets.names };
}
