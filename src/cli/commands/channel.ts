import {
  addChannel,
  type ChannelChange,
  describeChannel,
  removeChannel,
  routeChannel,
  tryChannel,
  withRouting,
} from '../../actions/channels.ts';
import { InputError } from '../../model/errors.ts';
import { type JsonObject } from '../../model/json.ts';
import { routingInWords } from '../../text/routing.ts';
import { visible } from '../../text/visible.ts';
import { ENV_FILE } from '../../workspace/workspace.ts';
import { EXIT, type GlobalOptions, print } from '../output.ts';
import { withSession } from '../session.ts';
import { pairsOf } from '../settings.ts';

interface RoutingOptions extends GlobalOptions {
  minSeverity?: string;
  tag?: string[];
  event?: string[];
}

interface AddOptions extends RoutingOptions {
  type?: string;
  set?: string[];
  test: boolean;
}

const routingOf = ({ minSeverity, tag, event }: RoutingOptions) => ({
  minSeverity,
  tags: tag?.filter(Boolean),
  events: event?.filter(Boolean),
});

async function report(options: GlobalOptions, change: ChannelChange, ...lines: string[]): Promise<number> {
  await print(options, change, () => [...lines, ...change.notes.map((note) => `note: ${visible(note)}`)]);
  return EXIT.clean;
}

export function add(name: string, url: string | undefined, options: AddOptions): Promise<number> {
  const { type, test } = options;
  const set: JsonObject = pairsOf('--set', '=', options.set);
  if (typeof set.to === 'string' && set.to.includes(',')) set.to = set.to.split(',').map((address) => address.trim());
  if (url === undefined && type === undefined && set.url === undefined)
    throw new InputError('give the URL of a webhook, or --type pagerduty or --type email with its settings in --set');
  const settings = withRouting({ ...(type && { type }), ...(url && { url }), ...set }, routingOf(options));
  return withSession(options, async ({ workspace, http }) => {
    if (test) await tryChannel(workspace, http, name, settings);
    const change = await addChannel(workspace, name, settings);
    return report(
      options,
      change,
      `Added the channel ${name}${test ? ', and sent it a test alert' : ''}.`,
      ...(change.secrets.length > 0 ? [`Kept in ${ENV_FILE}: ${change.secrets.join(', ')}`] : []),
      'Alerts are sent while the daemon runs: driftmend serve',
    );
  });
}

export function route(name: string, options: RoutingOptions): Promise<number> {
  if (!(options.minSeverity ?? options.tag ?? options.event))
    throw new InputError('say which alerts it gets, with --min-severity, --tag or --event');
  return withSession(options, async ({ workspace }) =>
    report(options, await routeChannel(workspace, name, routingOf(options)), `Changed which alerts ${name} gets.`),
  );
}

export const remove = (name: string, options: GlobalOptions): Promise<number> =>
  withSession(options, async ({ workspace }) =>
    report(options, await removeChannel(workspace, name), `Removed the channel ${name}.`),
  );

export const list = (options: GlobalOptions): Promise<number> =>
  withSession(options, async ({ config }) => {
    const channels = config.channels.map(describeChannel);
    await print(options, { channels }, ({ style }) =>
      channels.length === 0
        ? ['There is no channel. Add one with: driftmend channel add NAME URL']
        : channels.map(
            (channel) =>
              `${style.bold(channel.id)}  ${visible(channel.problem ?? `${channel.type}: ${routingInWords(channel)}`)}`,
          ),
    );
    return EXIT.clean;
  });
