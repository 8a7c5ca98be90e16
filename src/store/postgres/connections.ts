import type pg from 'pg';
import { codeOf, InputError, messageOf, UnavailableError, WriteError } from '../../model/errors.ts';
import { importClusterPackage } from '../optional-packages.ts';

const { default: driver } = await importClusterPackage('pg', () => import('pg'));

export const SCHEMA = 'driftmend';
/** Each is a schema of graphile-worker's. In one, a worker that looks for a delivery would walk past every due check. */
export const QUEUES = { checks: 'driftmend_checks', deliveries: 'driftmend_deliveries' } as const;
export type Queue = keyof typeof QUEUES;

const CONNECT_MS = 15_000;
/** A network that drops packets gives no error by itself. */
const QUERY_MS = 60_000;
/** The server must notice a machine that has vanished or frozen, or that machine's locks would stay. */
const SESSION = `
  set search_path = ${SCHEMA};
  set tcp_keepalives_idle = 15; set tcp_keepalives_interval = 5; set tcp_keepalives_count = 3;
  set idle_in_transaction_session_timeout = '60s';
  set default_transaction_isolation = 'read committed';
  set jit = off`;

/** By SQLSTATE. A server that is only a standby for now refuses writes with 25006. */
const PASSING = /^(?:08|57P|53300|25P03|25006)/;
const REFUSED = /^(?:28|3D|42501)/;
const DISK_FULL = '53100';

const types = new driver.TypeOverrides();
types.setTypeParser(driver.types.builtins.INT8, Number);

/** PostgreSQL's text cannot hold U+0000, which a vendor or a user may well send. */
const storable = (value: unknown) => (typeof value === 'string' ? value.replaceAll('\0', '\uFFFD') : value);

/** Makes connections to one database, and puts their failures in words. */
export class Connections {
  /** The database without its credentials. */
  readonly name: string;
  outages = 0;
  readonly #settings: pg.ClientConfig;

  constructor(url: string) {
    const { host = '', pathname = '' } = URL.parse(url) ?? {};
    if (!/^postgres(?:ql)?:\/\//.test(url) || !URL.canParse(url.replace('@/', '@socket/')))
      throw new InputError(
        'DRIFTMEND_DATABASE_URL must look like postgres://user:password@host:5432/database, with any of / ? # in the password percent-encoded',
      );
    this.name = host ? `PostgreSQL at ${host}${pathname}` : 'PostgreSQL';
    this.#settings = {
      connectionString: url,
      fallback_application_name: 'driftmend',
      connectionTimeoutMillis: CONNECT_MS,
      query_timeout: QUERY_MS,
      keepAlive: true,
      keepAliveInitialDelayMillis: CONNECT_MS,
    };
  }

  /** `setUp` is run on each new connection. A pool that is idle keeps no process alive. */
  pool(max: number, { setUp = '', readsNumbers = true } = {}): pg.Pool {
    // The pool waits for the promise, though its types do not say so.
    const onConnect = (client: pg.ClientBase): unknown => client.query(`${SESSION}; ${setUp}`);
    const pool = new driver.Pool({
      ...this.#settings,
      max,
      allowExitOnIdle: true,
      onConnect,
      ...(readsNumbers && { types }),
    });
    // Whoever uses a lost connection gets the error. Without a listener it would end the process too.
    return pool.on('error', () => {}).on('connect', (client) => client.on('error', () => {}));
  }

  /** A connection of its own, for what belongs to a session: locks and notifications. */
  async session(): Promise<pg.Client> {
    const client = new driver.Client({ ...this.#settings, types }).on('error', () => {});
    await this.explaining(client.connect().then(() => client.query(SESSION))).catch((error: unknown) => {
      void client.end().catch(() => {});
      throw error;
    });
    return client;
  }

  query<Row extends pg.QueryResultRow>(client: pg.ClientBase, text: string, values: readonly unknown[] = []) {
    return this.explaining(client.query<Row>(text, values.map(storable)));
  }

  async explaining<T>(work: Promise<T>): Promise<T> {
    try {
      return await work;
    } catch (error) {
      const [code = '', cause] = [codeOf(error), messageOf(error) || codeOf(error)];
      if (code === DISK_FULL) throw new WriteError(`cannot write to ${this.name}: its disk is full`);
      if (error instanceof driver.DatabaseError && !PASSING.test(code))
        throw REFUSED.test(code) ? new InputError(`${this.name} refuses: ${cause}`) : error;
      this.outages += 1;
      throw new UnavailableError(`${this.name} is out of reach: ${cause}`);
    }
  }
}
