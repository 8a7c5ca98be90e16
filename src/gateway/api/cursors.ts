import { randomBytes } from 'node:crypto';
import { CompactEncrypt, compactDecrypt } from 'jose';
import { z } from 'zod';
import { asString, type Json } from '../../model/json.ts';
import { DEFAULT_LIMITS } from '../../model/limits.ts';
import type { Vault } from '../../model/vault.ts';
import type { Bookmark } from '../../sources/api/paging.ts';
import { parseJson } from '../../text/parse.ts';
import { stringifyJson } from '../../text/stringify.ts';
import { Refusal } from '../refusal.ts';

const KEY_ENTRY = 'gateway/cursor-key';

const sealedContent = z.object({
  list: z.string(),
  bookmark: z.object({
    url: z.string(),
    body: z.custom<Json>().optional(),
    pages: z.number(),
    records: z.number(),
    skip: z.number(),
    after: z.string().optional(),
  }),
});

/** A cursor holds the vendor's next address. It is encrypted, so a caller can neither read it nor point it elsewhere. */
export class Cursors {
  readonly #vault: Vault;
  #key: Uint8Array | undefined;

  constructor(vault: Vault) {
    this.#vault = vault;
  }

  /** `list` names the instance, the tool and the arguments that the cursor is good for. */
  async seal(list: string, bookmark: Bookmark): Promise<string> {
    return new CompactEncrypt(Buffer.from(stringifyJson({ list, bookmark })))
      .setProtectedHeader({ alg: 'dir', enc: 'A256GCM' })
      .encrypt(await this.#sharedKey());
  }

  async open(list: string, cursor: string): Promise<Bookmark> {
    const opened = await compactDecrypt(cursor, await this.#sharedKey(), { keyManagementAlgorithms: ['dir'] }).catch(
      () => undefined,
    );
    const { data } = sealedContent.safeParse(
      opened && (await parseJson(Buffer.from(opened.plaintext).toString(), 'the cursor', DEFAULT_LIMITS)),
    );
    if (data?.list !== list)
      throw new Refusal('invalid_arguments', 'next_cursor is not one that this tool gave for these arguments');
    return data.bookmark;
  }

  /** Kept, so that a cursor outlives a restart. */
  async #sharedKey(): Promise<Uint8Array> {
    this.#key ??= await this.#vault.exclusively(KEY_ENTRY, async () => {
      const known = asString(await this.#vault.get(KEY_ENTRY));
      const key = known ?? randomBytes(32).toString('base64');
      if (known === undefined) await this.#vault.set(KEY_ENTRY, key);
      return Buffer.from(key, 'base64');
    });
    return this.#key;
  }
}
