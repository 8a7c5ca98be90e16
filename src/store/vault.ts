import { createCipheriv, createDecipheriv, randomBytes } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { KeyedMutex } from '../concurrency/keyed-mutex.ts';
import type { Environment } from '../model/environment.ts';
import { InputError, UnavailableError } from '../model/errors.ts';
import type { Json } from '../model/json.ts';
import type { Vault } from '../model/vault.ts';
import { sha256, stringifyJson } from '../text/stringify.ts';
import { keptSecret } from './data-folder.ts';
import type { SealedSecret, Store } from './store.ts';

/** For a run without a data folder. */
export class MemoryVault implements Vault {
  readonly isDurable = false;
  readonly #values = new Map<string, Json>();
  readonly #mutex = new KeyedMutex();

  get(name: string): Promise<Json | undefined> {
    return Promise.resolve(this.#values.get(name));
  }

  set(name: string, value: Json): Promise<void> {
    this.#values.set(name, value);
    return Promise.resolve();
  }

  exclusively<T>(name: string, work: () => Promise<T>): Promise<T> {
    return this.#mutex.run(name, work);
  }
}

export const NEEDS_KEY =
  'a cluster needs DRIFTMEND_KEY, the same on every node. Make one with: openssl rand -base64 32';
const KEY_FILE = 'key';
const CIPHER = 'aes-256-gcm';
const NONCE_BYTES = 12;
const TAG_BYTES = 16;
/** Longer than a token request may take, so that only a dead holder's lock runs out. */
const LOCK_MS = 45_000;
const LOCK_POLL_MS = 50;
const PATIENCE_MS = 40_000;
const RETRY_MS = 500;

interface Key {
  id: string;
  bytes: Buffer;
}

function parseKey(text: string, source: string): Key {
  const bytes = Buffer.from(text.trim(), 'base64');
  if (bytes.length !== 32)
    throw new InputError(`${source} must be 32 bytes in base64. Make one with: openssl rand -base64 32`);
  return { id: sha256(bytes).slice(0, 12), bytes };
}

/** Encrypts with AES-256-GCM. Each entry names its key, so keys can rotate, and is bound to its own name. */
export class EncryptedVault implements Vault {
  readonly isDurable = true;
  readonly #store: Store;
  /** Absent in a cluster, where a key of one node's own would lock the others out. */
  readonly #dataFolder: string | undefined;
  readonly #configured: Key | undefined;
  readonly #retired: Key[];
  readonly #mutex = new KeyedMutex();

  constructor(store: Store, dataFolder: string | undefined, { DRIFTMEND_KEY, DRIFTMEND_OLD_KEYS }: Environment) {
    this.#store = store;
    this.#dataFolder = dataFolder;
    this.#configured = DRIFTMEND_KEY ? parseKey(DRIFTMEND_KEY, 'DRIFTMEND_KEY') : undefined;
    this.#retired = (DRIFTMEND_OLD_KEYS ? DRIFTMEND_OLD_KEYS.split(',') : []).map((key) =>
      parseKey(key, 'each key of DRIFTMEND_OLD_KEYS'),
    );
  }

  async get(name: string): Promise<Json | undefined> {
    const [secret] = await this.#store.secrets(name);
    return secret && JSON.parse(await this.#open(secret));
  }

  async set(name: string, value: Json): Promise<void> {
    const key = await this.#currentKey();
    const nonce = randomBytes(NONCE_BYTES);
    const cipher = createCipheriv(CIPHER, key.bytes, nonce).setAAD(Buffer.from(name));
    const body = Buffer.concat([cipher.update(stringifyJson(value)), cipher.final()]);
    const secret = { name, keyId: key.id, sealed: Buffer.concat([nonce, cipher.getAuthTag(), body]) };
    // A rotated refresh token exists nowhere else, so it waits for a database that is restarting.
    for (const end = Date.now() + PATIENCE_MS; ; await sleep(RETRY_MS)) {
      try {
        return await this.#store.putSecret(secret);
      } catch (error) {
        if (!(error instanceof UnavailableError) || Date.now() > end) throw error;
      }
    }
  }

  exclusively<T>(name: string, work: () => Promise<T>): Promise<T> {
    return this.#mutex.run(name, async () => {
      // The key and the lock are both written first, which shows that what the work gets can be saved.
      await this.#currentKey();
      while (!(await this.#store.lock(name, new Date(), new Date(Date.now() + LOCK_MS)))) await sleep(LOCK_POLL_MS);
      try {
        return await work();
      } finally {
        await this.#store.unlock(name);
      }
    });
  }

  /** Encrypts everything under the current key, and says how many entries had another. */
  async rekey(): Promise<number> {
    const { id } = await this.#currentKey();
    const stale = (await this.#store.secrets()).filter(({ keyId }) => keyId !== id);
    for (const { name } of stale)
      await this.exclusively(name, async () => this.set(name, (await this.get(name)) ?? null));
    return stale.length;
  }

  async #currentKey(): Promise<Key> {
    if (this.#configured) return this.#configured;
    const folder = this.#dataFolder;
    if (folder === undefined) throw new InputError(NEEDS_KEY);
    return parseKey((await keptSecret(folder, KEY_FILE, 'base64')).value, join(folder, KEY_FILE));
  }

  async #keyNamed(id: string): Promise<Key | undefined> {
    const given = [this.#configured, ...this.#retired].find((key) => key?.id === id);
    if (given || this.#dataFolder === undefined) return given;
    const path = join(this.#dataFolder, KEY_FILE);
    const inFolder = await readFile(path, 'utf8').then(
      (text) => parseKey(text, path),
      () => undefined,
    );
    return inFolder?.id === id ? inFolder : undefined;
  }

  async #open({ name, keyId, sealed }: SealedSecret): Promise<string> {
    const key = await this.#keyNamed(keyId);
    if (!key)
      throw new InputError(
        `the stored secret ${name} is encrypted with the key ${keyId}, which is in neither DRIFTMEND_KEY nor DRIFTMEND_OLD_KEYS. If that key is lost: driftmend secret delete ${name}`,
      );
    try {
      const decipher = createDecipheriv(CIPHER, key.bytes, sealed.subarray(0, NONCE_BYTES), {
        authTagLength: TAG_BYTES,
      });
      decipher.setAAD(Buffer.from(name)).setAuthTag(sealed.subarray(NONCE_BYTES, NONCE_BYTES + TAG_BYTES));
      return Buffer.concat([decipher.update(sealed.subarray(NONCE_BYTES + TAG_BYTES)), decipher.final()]).toString();
    } catch {
      throw new InputError('a stored secret is damaged, or was altered');
    }
  }
}
