import { backUp } from '../../store/sqlite-files.ts';
import { visible } from '../../text/visible.ts';
import { openWorkspace } from '../../workspace/workspace.ts';
import { EXIT, type GlobalOptions, print } from '../output.ts';

export async function backup(path: string, options: GlobalOptions): Promise<number> {
  await backUp((await openWorkspace(options.config, process.env)).dataFolder, path);
  await print(options, { path }, () => [
    `Wrote ${visible(path)}. Its secrets open only with your key, which is not in it.`,
  ]);
  return EXIT.clean;
}
