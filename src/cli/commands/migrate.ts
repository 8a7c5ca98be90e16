import { existsSync } from 'node:fs';
import { loadConfig } from '../../config/load.ts';
import { InputError } from '../../model/errors.ts';
import { databasePath } from '../../store/data-folder.ts';
import { copyStore } from '../../store/postgres/copy.ts';
import { changeFiles } from '../../store/postgres/files.ts';
import { SqlStore } from '../../store/sql-store.ts';
import { openSqlite } from '../../store/sqlite.ts';
import { claimDataFolder } from '../../store/sqlite-files.ts';
import { EncryptedVault } from '../../store/vault.ts';
import { plural } from '../../text/visible.ts';
import { readCheckout, writeBase } from '../../workspace/checkout.ts';
import { FolderFiles } from '../../workspace/files.ts';
import { hashesOf } from '../../workspace/sync.ts';
import { openWorkspace } from '../../workspace/workspace.ts';
import { approverOf } from '../approver.ts';
import { DAEMON_TOKENS, entryOf, requireKey } from '../daemon-tokens.ts';
import { openCluster } from '../installation.ts';
import { localNeeds } from '../node-needs.ts';
import { EXIT, type GlobalOptions, print } from '../output.ts';

/** Copies a workspace and its data folder into an empty database, in one transaction. Neither is changed. */
export async function migrate(options: GlobalOptions): Promise<number> {
  const workspace = await openWorkspace(options.config, process.env);
  const { dataFolder, environment } = workspace;
  const [config, texts] = [await loadConfig(workspace), await readCheckout(workspace, [])];
  if (!existsSync(databasePath(dataFolder)))
    throw new InputError(`there is no database in ${dataFolder}. To send the workspace alone, use: driftmend push`);
  const { postgres, files } = await openCluster(workspace);
  requireKey(workspace);
  const claim = claimDataFolder(dataFolder);
  const sqlite = await openSqlite(dataFolder);
  try {
    const tokens = await new FolderFiles(dataFolder).readAll(DAEMON_TOKENS);
    // Holding a transaction on SQLite too keeps the CLI from writing what would be left behind.
    const rows = await sqlite.transaction().execute((from) =>
      postgres.db.transaction().execute(async (transaction) => {
        const counts = await copyStore(from, transaction);
        await changeFiles(
          transaction,
          [...texts].map(([path, text]) => ({ path, text })),
          {},
        );
        const store = new SqlStore(transaction, postgres.engine);
        const vault = new EncryptedVault(store, dataFolder, environment);
        await vault.rekey();
        for (const [name, bytes] of tokens) await vault.set(entryOf(name), Buffer.from(bytes).toString().trim());
        await store.audit.add({ actor: approverOf(workspace), action: 'migrate', detail: 'from SQLite' });
        return counts;
      }),
    );
    await writeBase(workspace, (await files.past()).id, hashesOf(texts));
    const total = Object.values(rows).reduce((sum, count) => sum + count, 0);
    await print(options, { files: texts.size, rows }, () => [
      `Copied ${plural(texts.size, 'file')} and ${plural(total, 'row')} to ${postgres.connections.name}.`,
      ...localNeeds(config),
      'Start each node with the same DRIFTMEND_DATABASE_URL, DRIFTMEND_KEY and variables. Do not start a daemon on the old data folder again.',
    ]);
    return EXIT.clean;
  } finally {
    await Promise.all([sqlite.destroy(), postgres.store.close()]);
    claim.release();
  }
}
