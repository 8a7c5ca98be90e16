import { InputError } from '../../model/errors.ts';
import { backUp } from '../../store/sqlite-files.ts';
import { visible } from '../../text/visible.ts';
import { openWorkspace } from '../../workspace/workspace.ts';
import { EXIT, type GlobalOptions, print } from '../output.ts';

export async function backup(path: string, options: GlobalOptions): Promise<number> {
  const { dataFolder, environment } = await openWorkspace(options.config, process.env);
  if (environment.DRIFTMEND_DATABASE_URL)
    throw new InputError("a cluster is backed up with PostgreSQL's own tools: pg_dump --schema='driftmend*'");
  await backUp(dataFolder, path);
  await print(options, { path }, () => [
    `Wrote ${visible(path)}. The secrets in it are encrypted, and the key is not included: back up your key separately.`,
  ]);
  return EXIT.clean;
}
