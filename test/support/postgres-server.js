import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import pg from 'pg';

const DEBIAN = '/usr/lib/postgresql';
const versions = existsSync(DEBIAN) ? readdirSync(DEBIAN).map((version) => join(DEBIAN, version, 'bin')) : [];

export const postgresFolder = [...versions.toReversed(), ...(process.env.PATH ?? '').split(delimiter)].find((folder) =>
  ['initdb', 'pg_ctl', 'postgres'].every((program) => existsSync(join(folder, program))),
);

async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

/** PostgreSQL refuses to run as root. */
function ownerOf(folder) {
  if (process.getuid?.() !== 0) return {};
  execFileSync('chown', ['postgres', folder]);
  const idOf = (flag) => Number(execFileSync('id', [flag, 'postgres']));
  return { uid: idOf('-u'), gid: idOf('-g') };
}

/** A throw-away server on loopback. */
export async function startPostgres(settings = '') {
  if (!postgresFolder) throw new Error("There is no initdb. Install Debian's postgresql package");
  const [folder, port] = [mkdtempSync(join(tmpdir(), 'driftmend-postgres-')), await freePort()];
  const options = { cwd: folder, stdio: ['ignore', 'ignore', 'pipe'], ...ownerOf(folder) };
  const run = (program, ...args) => execFileSync(join(postgresFolder, program), ['-D', 'data', ...args], options);
  const listening = `-p ${port} -c listen_addresses=127.0.0.1 -c unix_socket_directories= ${settings}`;
  const start = () => run('pg_ctl', 'start', '-l', 'log', '-o', listening);
  /** As a crash does: without a checkpoint, and without a word to its clients. */
  const halt = () => run('pg_ctl', 'stop', '-m', 'immediate');
  run('initdb', '--no-sync', '--auth=trust', '--username=driftmend', '--encoding=UTF8', '--locale=C');
  start();

  const urlOf = (database) => `postgres://driftmend@127.0.0.1:${port}/${database}`;
  let databases = 0;
  return {
    start,
    halt,
    pid: () => Number.parseInt(readFileSync(join(folder, 'data/postmaster.pid'), 'utf8'), 10),
    async newDatabase() {
      const name = `db${++databases}`;
      await query(urlOf('postgres'), `create database ${name}`);
      return urlOf(name);
    },
    remove() {
      if (existsSync(join(folder, 'data/postmaster.pid'))) halt();
      rmSync(folder, { recursive: true, force: true });
    },
  };
}

export async function query(url, text, values = []) {
  const client = new pg.Client({ connectionString: url, options: '-c search_path=driftmend' });
  await client.connect();
  try {
    return (await client.query(text, values)).rows;
  } finally {
    await client.end();
  }
}
