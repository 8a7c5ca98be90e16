import type { ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { getDefaultEnvironment } from '@modelcontextprotocol/sdk/client/stdio.js';
import type { Transport } from '@modelcontextprotocol/sdk/shared/transport.js';
import { type JSONRPCMessage, JSONRPCMessageSchema } from '@modelcontextprotocol/sdk/types.js';
import { codeOf, InputError, messageOf } from '../../model/errors.ts';
import { limitError, MEGABYTE } from '../../model/limits.ts';
import type { CaptureContext } from '../source.ts';
import type { Link } from './link.ts';
import { endGroup, startGroup } from './process-group.ts';

export interface StdioSettings {
  command: string;
  args: string[];
  env: Record<string, string>;
  cwd?: string;
}

const KEPT_ERROR_CHARACTERS = 4000;

/** Behind a company's proxy, `npx` and `uvx` cannot fetch a server without these. */
const NETWORK_VARIABLE =
  /^(?:(?:https?|all|no)_proxy|NODE_EXTRA_CA_CERTS|SSL_CERT_(?:FILE|DIR)|(?:REQUESTS|CURL)_CA_BUNDLE)$/i;

/** The line of a crash that says most: the error's own, or else the last. */
function gistOf(standardError: string): string {
  const lines = standardError
    .split('\n')
    .map((line) => line.trim())
    .filter((line) => line !== '');
  const gist = lines.findLast((line) => /^[\w.]*(?:error|exception|fatal)\b/i.test(line)) ?? lines.at(-1);
  return gist === undefined ? '' : `: ${gist}`;
}

/** The SDK's own stdio transport ends only the first process, and loses the cause when a server dies. */
export class StdioTransport implements Link {
  readonly transport = this;
  onmessage?: Transport['onmessage'];
  onclose?: () => void;
  /** Why the connection ended, when it was not closed on purpose. */
  failure: InputError | undefined;
  readonly #settings: StdioSettings;
  readonly #context: CaptureContext;
  #child: ChildProcess | undefined;
  #closing: Promise<void> | undefined;
  #partialLine = '';
  #received = 0;
  #standardError = '';
  /** The last line on standard output that was no message. */
  #strayLine = '';

  constructor(settings: StdioSettings, context: CaptureContext) {
    this.#settings = settings;
    this.#context = context;
  }

  async start(): Promise<void> {
    const { command, args, env, cwd = '.' } = this.#settings;
    const folder = resolve(this.#context.folder, cwd);
    if (!existsSync(folder)) throw new InputError(`cannot start "${command}": there is no folder ${cwd}`);
    const network = Object.entries(process.env).flatMap(([name, value]) =>
      value && NETWORK_VARIABLE.test(name) ? [[name, value] as const] : [],
    );
    const child = startGroup(command, args, folder, {
      ...getDefaultEnvironment(),
      ...Object.fromEntries(network),
      ...env,
    });
    this.#child = child;
    child.stdin?.on('error', () => {});
    child.stdout?.setEncoding('utf8').on('data', (text: string) => this.#receive(text));
    child.stderr?.setEncoding('utf8').on('data', (text: string) => {
      this.#standardError = (this.#standardError + text).slice(-KEPT_ERROR_CHARACTERS);
    });
    try {
      await once(child, 'spawn');
    } catch (error) {
      throw new InputError(
        `cannot start "${command}": ${codeOf(error) === 'ENOENT' ? 'no such command' : messageOf(error)}`,
      );
    }
    child.on('error', (error) => this.#fail(new InputError(`cannot run "${command}": ${error.message}`)));
    child.on('close', (code, signal) => {
      this.#fail(
        new InputError(
          `the server ended (${signal ?? `exit code ${code}`}) before it had answered${gistOf(this.#standardError || this.#strayLine)}`,
        ),
      );
    });
  }

  #receive(text: string): void {
    const { limits, isInteractive } = this.#context;
    // In a session that lasts, the limit is on each message.
    this.#received = (isInteractive ? this.#partialLine.length : this.#received) + text.length;
    if (this.#received > limits.documentMegabytes * MEGABYTE)
      return this.#fail(limitError("the server's output", 'documentMegabytes', limits));
    const [first = '', ...others] = text.split('\n');
    const lines = [this.#partialLine + first, ...others];
    this.#partialLine = lines.pop() ?? '';
    for (const line of lines.filter((each) => each.trim() !== '')) {
      let message: JSONRPCMessage;
      try {
        message = JSONRPCMessageSchema.parse(JSON.parse(line));
      } catch {
        // A message that is lost would leave its request waiting.
        if (/^\s*\{.*"jsonrpc"\s*:/.test(line))
          return this.#fail(new InputError(`the server printed a message that is not valid JSON-RPC: ${line}`));
        if (!this.#strayLine)
          this.#context.note?.(
            'the server printed something other than JSON-RPC on standard output, which was ignored',
          );
        this.#strayLine = line;
        continue;
      }
      this.onmessage?.(message);
    }
  }

  #fail(failure: InputError): void {
    if (!this.#closing) this.failure = failure;
    void this.close();
  }

  send(message: JSONRPCMessage): Promise<void> {
    this.#child?.stdin?.write(`${JSON.stringify(message)}\n`);
    return Promise.resolve();
  }

  close(): Promise<void> {
    if (!this.#closing) {
      this.#closing = this.#child ? endGroup(this.#child) : Promise.resolve();
      this.onclose?.();
    }
    return this.#closing;
  }
}
