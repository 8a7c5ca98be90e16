import { createInterface } from 'node:readline';
import { recordCalls } from '../../actions/traffic.ts';
import type { Services } from '../../check/services.ts';
import { type Config, loadConfig } from '../../config/load.ts';
import { selectOne } from '../../config/select.ts';
import { WorkspaceWatcher } from '../../daemon/workspace-watcher.ts';
import type { Host } from '../../gateway/backend.ts';
import { Gateways } from '../../gateway/gateways.ts';
import { Relay, rpcError } from '../../gateway/relay.ts';
import { refuseUnknownScope } from '../../gateway/scope.ts';
import { InputError, messageOf } from '../../model/errors.ts';
import type { JsonObject } from '../../model/json.ts';
import { DEFAULT_LIMITS } from '../../model/limits.ts';
import { parseJson } from '../../text/parse.ts';
import { stringifyJson } from '../../text/stringify.ts';
import { visible } from '../../text/visible.ts';
import { reopenWorkspace } from '../../workspace/workspace.ts';
import { EXIT, type GlobalOptions, LOG_TO_STDERR } from '../output.ts';
import { type Session, withSession } from '../session.ts';
import { nextStopSignal } from '../signals.ts';

export interface ScopeFlags {
  readOnly?: boolean;
  tag?: string[];
  tool?: string[];
}

const WATCH_MS = 500;
const PARSE_ERROR = -32_700;

/** Without a daemon there are no incidents or alerts: the log says what was found, and a data folder takes the traffic. */
const hostOf = (services: Services): Host => ({
  services,
  log: LOG_TO_STDERR,
  suspect: () => {},
  contradicted: () => Promise.resolve(),
  record: async (instance, calls) =>
    services.store && recordCalls(instance, calls, await services.outlines.of(instance), services.store),
});

/** Follows the workspace, so that an approval in another terminal reaches the client. Gives what ends the watch. */
function watch({ workspace }: Session, id: string, config: { current: Config }, gateways: Gateways): () => void {
  let last: { config: string; instance: string } | undefined;
  const watcher = new WorkspaceWatcher(workspace);
  let timer: NodeJS.Timeout | undefined;
  const look = async () => {
    const [before, stamp] = [last, await watcher.configStamp()];
    last = { config: stamp, instance: await watcher.freshStampOf(selectOne(config.current.instances, id)) };
    if (before?.instance !== last.instance) gateways.doubt(id);
    if (!before || before.config === stamp) return;
    const loaded = await loadConfig(await reopenWorkspace(workspace));
    selectOne(loaded.instances, id);
    config.current = loaded;
    gateways.reconfigure();
  };
  const again = () => {
    timer = setTimeout(
      () =>
        void look()
          .catch((error: unknown) =>
            LOG_TO_STDERR.error(visible(`the last good config stays in use: ${messageOf(error)}`)),
          )
          .then(again),
      WATCH_MS,
    ).unref();
  };
  again();
  return () => clearTimeout(timer);
}

async function converse(relay: Relay, stopped: Promise<unknown>): Promise<void> {
  const send = (message: JsonObject) => void process.stdout.write(`${stringifyJson(message)}\n`);
  const answer = async (line: string) => {
    const message = await parseJson(line, 'the message', DEFAULT_LIMITS).catch((error: unknown) =>
      send(rpcError(null, PARSE_ERROR, messageOf(error))),
    );
    const reply = message === undefined ? undefined : await relay.handle(message, send);
    if (reply) send(reply);
  };
  const lines = createInterface({ input: process.stdin });
  const answers = new Set<Promise<unknown>>();
  void stopped.then(() => lines.close());
  relay.listen(send);
  for await (const line of lines) {
    if (line.trim() === '') continue;
    const answering: Promise<unknown> = answer(line).finally(() => answers.delete(answering));
    answers.add(answering);
  }
  // A script may close its end as soon as it has asked.
  await Promise.race([Promise.all(answers), stopped]);
  relay.close();
  process.stdin.destroy();
}

export function gateway(name: string, options: GlobalOptions & ScopeFlags): Promise<number> {
  return withSession(options, async (session) => {
    const config = { current: session.config };
    const { id } = selectOne(config.current.instances, name);
    refuseUnknownScope(config.current.instances, { instance: id, tags: options.tag });
    const gateways = new Gateways(hostOf(session), () => selectOne(config.current.instances, id));
    const served = gateways.of(id);
    const turnedOff = new Promise<boolean>((resolve) => served.events.once('closed', () => resolve(true)));
    const stopWatching = watch(session, id, config, gateways);
    try {
      const relay = new Relay(served, { readOnly: options.readOnly, tags: options.tag, tools: options.tool }, true);
      const wasTurnedOff = await Promise.race([
        turnedOff,
        converse(relay, Promise.race([nextStopSignal(), turnedOff])),
      ]);
      if (wasTurnedOff) throw new InputError(`the gateway of ${id} has been turned off in the config`);
      return EXIT.clean;
    } finally {
      stopWatching();
      await gateways.close();
    }
  });
}
