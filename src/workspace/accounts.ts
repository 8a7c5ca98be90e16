import type { WorkspaceFiles } from './files.ts';
import type { Workspace } from './workspace.ts';
import { YamlFile } from './yaml-file.ts';

export const ACCOUNT_FILE = /^accounts\/([^/.][^/]*)\/([^/.][^/]*)\.ya?ml$/;

export const accountPath = (target: string, account: string): string => `accounts/${target}/${account}.yaml`;

export const accountPaths = async (files: WorkspaceFiles): Promise<string[]> =>
  (await files.list('accounts')).filter((path) => ACCOUNT_FILE.test(path));

export async function readAccountFiles({ files }: Workspace): Promise<YamlFile[]> {
  return [...(await files.readAll(await accountPaths(files)))].map(([path, bytes]) => new YamlFile(path, bytes));
}
