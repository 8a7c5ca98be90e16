import { type Document, isAlias, isMap, isSeq } from 'yaml';
import { InputError, NotFoundError } from '../model/errors.ts';
import { INSTANCE_ID } from '../model/instance.ts';
import type { Json } from '../model/json.ts';
import { ACCOUNT_FILE, readAccountFiles } from '../workspace/accounts.ts';
import { readConfigFile } from '../workspace/edit.ts';
import { escapeVariables } from '../workspace/variables.ts';
import type { Workspace } from '../workspace/workspace.ts';
import { YamlFile } from '../workspace/yaml-file.ts';
import { parseConfig } from './load.ts';

function keyPathOf(target: string, environment: string | undefined, account: string | undefined): string[] {
  if (account !== undefined) return ['targets', target, 'accounts', account];
  return environment === undefined ? ['targets', target] : ['targets', target, 'environments', environment];
}

/** Edits one setting of the target, environment or account that an id names, in the file where that is written. Gives the file's path. */
async function editSetting(
  workspace: Workspace,
  id: string,
  key: string,
  change: (document: Document, setting: string[]) => void,
): Promise<string> {
  const [config, accountFiles] = await Promise.all([readConfigFile(workspace), readAccountFiles(workspace)]);
  if (!config || !INSTANCE_ID.test(id)) throw new InputError(`"${id}" must be one target, environment or account`);
  const [inEnvironment = '', account] = id.split('+');
  const [target = '', environment] = inEnvironment.split('@');
  const ownFile = accountFiles.find(
    ({ name }) => ACCOUNT_FILE.exec(name)?.slice(1).join() === [target, account].join(),
  );
  const file = ownFile ?? config;
  const path = ownFile ? [] : keyPathOf(target, environment, account);

  const { document } = file;
  const shared = [...path, key].some((_, depth, all) => isAlias(document.getIn(all.slice(0, depth + 1), true)));
  if (shared)
    throw new InputError(
      `${file.name}: ${[...path, key].join('.')} is a YAML alias, so a change would affect other settings too; edit it by hand`,
    );
  if (!isMap(document.getIn(path, true))) document.setIn(path, document.createNode({}));
  change(document, [...path, key]);

  const text = file.toString();
  const edited = (each: YamlFile) => (each === file ? new YamlFile(file.name, Buffer.from(text)) : each);
  parseConfig(edited(config), workspace.environment, accountFiles.map(edited));
  await workspace.files.write(file.name, text);
  return file.name;
}

export function editList(
  workspace: Workspace,
  id: string,
  key: string,
  change: (document: Document, list: string[]) => void,
): Promise<string> {
  return editSetting(workspace, id, key, (document, list) => {
    if (!isSeq(document.getIn(list, true))) document.setIn(list, document.createNode([]));
    change(document, list);
  });
}

/** Writes under `maps` whether the keys at a path of a sample are data or fields. */
export function stateKeys(workspace: Workspace, id: string, path: string, areData: boolean): Promise<string> {
  return editSetting(workspace, id, 'maps', (document, maps) => {
    if (!isMap(document.getIn(maps, true))) document.setIn(maps, document.createNode({}));
    document.setIn([...maps, path], areData);
  });
}

export function stateMapping(workspace: Workspace, id: string, name: string, settings: Json): Promise<string> {
  return editSetting(workspace, id, 'mappings', (document, mappings) => {
    if (!isMap(document.getIn(mappings, true))) document.setIn(mappings, document.createNode({}));
    document.setIn([...mappings, name], document.createNode(escapeVariables(settings), { flow: true }));
  });
}

export function extendList(workspace: Workspace, id: string, key: string, items: readonly Json[]): Promise<string> {
  return editList(workspace, id, key, (document, list) => {
    for (const item of items) document.addIn(list, document.createNode(escapeVariables(item), { flow: true }));
  });
}

/** Takes out the entries that name one finding or notice by its id, under the key `id` or `finding`. */
export function dropFromList(workspace: Workspace, id: string, key: string, entry: string): Promise<string> {
  return editList(workspace, id, key, (document, list) => {
    const node = document.getIn(list, true);
    const items = isSeq(node) ? node.items : [];
    const kept = items.filter((item) => !isMap(item) || String(item.get('finding') ?? item.get('id')) !== entry);
    if (!isSeq(node) || kept.length === items.length)
      throw new NotFoundError(
        `${id} has no "${key}" entry of its own for ${entry}. To change a broader or inherited entry, edit the target's settings`,
      );
    if (kept.length > 0) node.items = kept;
    else document.deleteIn(list);
  });
}
