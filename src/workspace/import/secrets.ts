import { parse } from 'dotenv';
import { InputError } from '../../model/errors.ts';
import { type JsonObject, own } from '../../model/json.ts';
import type { Vault } from '../../model/vault.ts';
import { decodeText } from '../../text/decode.ts';
import { looksSecret, namesCredential } from '../../text/secrets.ts';
import { ignorePrivateFiles } from '../edit.ts';
import { ENV_FILE, isShared, type Workspace } from '../workspace.ts';

const REFERENCE = /(\$\{[A-Za-z_]\w*(?::-[^}]*)?\})/;

export const variableName = (text: string): string =>
  text
    .toUpperCase()
    .replace(/[^A-Z0-9]+/g, '_')
    .replace(/^_|_$/g, '')
    .replace(/^(?=\d)/, '_');

function lineFor(name: string, value: string): string {
  const line = ["'", '`', '"', '']
    .map((quote) => `${name}=${quote}${value}${quote}`)
    .find((each) => parse(each)[name] === value);
  if (line === undefined) throw new InputError(`the value for ${name} has quotes that ${ENV_FILE} cannot hold`);
  return line;
}

/** Takes literal secrets out of imported settings, and keeps them for `.env`, or for the encrypted store if it is given one. */
export class MovedSecrets {
  readonly #workspace: Workspace;
  readonly #values = new Map<string, string>();

  readonly #vault: Vault | undefined;

  constructor(workspace: Workspace, vault?: Vault) {
    this.#workspace = workspace;
    this.#vault = vault;
  }

  /** A placeholder's value is encoded for its place in a URL. A variable's is put in as it is. */
  get areEncodedInUrls(): boolean {
    return this.#vault !== undefined;
  }

  /** By name. */
  get values(): Record<string, string> {
    return Object.fromEntries(this.#values);
  }

  /** What a target's `context` needs for its stored secrets. */
  contextOf(target: string): JsonObject {
    const names = this.#vault ? this.names.filter((name) => name.startsWith(`${target}/`)) : [];
    return Object.fromEntries(names.map((stored) => [stored.slice(target.length + 1), { stored }]));
  }

  get names(): string[] {
    return [...this.#values.keys()];
  }

  has(name: string): boolean {
    return this.#valueOf(name) !== undefined;
  }

  /** `text` with a reference in place of each secret. `key` is the name that the text goes by. */
  protect(target: string, key: string, text: string): string {
    const isCredential = namesCredential(key) && !/^(?:true|false|\d{1,3}|)$/i.test(text);
    const pieces = text.split(REFERENCE);
    if (pieces.length === 1) {
      const [, scheme = '', value = text] = /^((?:bearer|basic|token) +)(.+)$/i.exec(text) ?? [];
      return isCredential || looksSecret(text) ? scheme + this.#refer(target, key, value) : text;
    }
    const protectPiece = (piece: string) => {
      if (!REFERENCE.test(piece)) return looksSecret(piece) ? this.#refer(target, key, piece) : piece;
      const [, name = '', fallback] = /^\$\{(\w+):-(.+)\}$/s.exec(piece) ?? [];
      if (fallback === undefined || !(isCredential || looksSecret(fallback))) return piece;
      // The environment wins over .env, as it does over a default.
      if (this.#vault) return this.#refer(target, key, fallback);
      if (!this.has(name)) this.#values.set(name, fallback);
      return `\${${name}}`;
    };
    return pieces.map(protectPiece).join('');
  }

  /** The same for a text that is a secret whatever it looks like. One that names a variable is left as it is. */
  move(owner: string, key: string, text: string): string {
    return REFERENCE.test(text) ? text : this.#refer(owner, key, text);
  }

  async save(): Promise<void> {
    if (this.#values.size === 0) return;
    if (this.#vault) {
      for (const [name, value] of this.#values) await this.#vault.set(`secret/${name}`, value);
      return;
    }
    if (isShared(this.#workspace))
      throw new InputError(
        `its secrets would go to ${ENV_FILE} on this machine only. Import it in a local copy of the workspace, set ${this.names.join(', ')} on each node, and run "driftmend push"`,
      );
    const { files } = this.#workspace;
    const lines = [...this.#values].map(([name, value]) => `${lineFor(name, value)}\n`);
    const existing = decodeText((await files.read(ENV_FILE)) ?? new Uint8Array(), ENV_FILE);
    await ignorePrivateFiles(this.#workspace);
    await files.write(ENV_FILE, existing.replace(/(?<=[^\n])$/, '\n') + lines.join(''));
  }

  #valueOf(name: string): string | undefined {
    return this.#values.get(name) ?? own(this.#workspace.environment, name);
  }

  #refer(target: string, key: string, value: string): string {
    // A variable's name is what marks its value as one to hide.
    const stem = this.#vault
      ? `${target}/${variableName(key).toLowerCase()}`
      : variableName(`${target} ${key}${namesCredential(key) || key === 'url' ? '' : ' secret'}`);
    let name = stem;
    for (let count = 2; (this.#valueOf(name) ?? value) !== value; count += 1) name = `${stem}_${count}`;
    this.#values.set(name, value);
    return this.#vault ? `{{context.${name.slice(target.length + 1)}}}` : `\${${name}}`;
  }
}
