import type { Workspace } from './workspace.ts';
import { YamlFile } from './yaml-file.ts';

export const ACCOUNT_FILE = /^accounts\/([^/.][^/]*)\/([^/.][^/]*)\.ya?ml$/;

export const accountPath = (target: string, account: string): string => `accounts/${target}/${account}.yaml`;

export async function readAccountFiles({ files }: Workspace): Promise<YamlFile[]> {
  const found: YamlFile[] = [];
  // One at a time: there can be more of them than a process may have open.
  for (const path of (await files.list('accounts')).filter((each) => ACCOUNT_FILE.test(each))) {
    const bytes = await files.read(path);
    if (bytes) found.push(new YamlFile(path, bytes));
  }
  return found;
}
