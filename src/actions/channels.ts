import { isMap } from 'yaml';
import type { Channel } from '../alerts/channel.ts';
import { testChannel } from '../alerts/send.ts';
import { type Entry, tagsOf } from '../config/instance.ts';
import { parseEdited } from '../config/load.ts';
import { InputError, NotFoundError } from '../model/errors.ts';
import { asObject, asString, asStrings, isObject, type Json, type JsonObject, mapValues, own } from '../model/json.ts';
import type { HttpClient } from '../net/client.ts';
import { didYouMean } from '../text/similarity.ts';
import { updateYaml } from '../text/yaml-update.ts';
import { readAccountFiles } from '../workspace/accounts.ts';
import { readConfigFile } from '../workspace/edit.ts';
import { MovedSecrets } from '../workspace/import/secrets.ts';
import { ENV_FILE, isShared, type Workspace, whyNoConfig } from '../workspace/workspace.ts';

/** A key that is left out keeps its value. An empty `tags` or `events` removes that filter from the channel. */
export type RoutingEdit = {
  minSeverity?: string | undefined;
  tags?: string[] | undefined;
  events?: string[] | undefined;
};

export interface ChannelChange {
  id: string;
  /** The variables that were written to `.env`. */
  secrets: string[];
  notes: string[];
}

const CHAT_HOSTS = {
  slack: /^hooks\.slack(?:-gov)?\.com$/,
  discord: /(?:^|\.)discord(?:app)?\.com$/,
  teams: /\.(?:webhook\.office|logic\.azure|api\.powerplatform)\.com$/,
};
/** A webhook's URL is often its only credential. */
const SECRET_KEYS = new Set(['url', 'secret', 'previousSecret', 'routingKey', 'password']);

export function channelTypeOf(url: string): string {
  const host = URL.canParse(url) ? new URL(url).hostname : '';
  return Object.entries(CHAT_HOSTS).find(([, pattern]) => pattern.test(host))?.[0] ?? 'webhook';
}

export function describeChannel(channel: Entry<Channel>) {
  if ('problem' in channel) return { id: channel.id, problem: channel.problem };
  const { type, minSeverity, events, tags } = channel.settings;
  return { id: channel.id, type, minSeverity, events, tags };
}

/** Gives the settings that a channel is to have, or nothing to remove it. */
type Change = (written: Json | undefined, names: string[], secrets: MovedSecrets) => JsonObject | undefined;

/** Refused unless the whole config would be valid. Nothing is written before `save`. */
async function plan(workspace: Workspace, name: string, change: Change) {
  const file = await readConfigFile(workspace);
  if (!file) throw new InputError(whyNoConfig(workspace));
  const channels = asObject(asObject(file.value).alerts);
  const secrets = new MovedSecrets(workspace);
  const settings = change(own(channels, name), Object.keys(channels), secrets);
  if (isShared(workspace) && secrets.names.length > 0)
    throw new InputError(
      `a cluster's nodes do not share ${ENV_FILE}. Set a variable on each node, and give its name in place of the secret, such as \${${secrets.names[0]}}`,
    );
  const { document } = file;
  if (!isMap(document.get('alerts')) || Object.keys(channels).length === 0)
    document.set('alerts', document.createNode({}));
  updateYaml(document, ['alerts', name], own(channels, name), settings);
  const environment = { ...secrets.values, ...workspace.environment };
  const config = parseEdited(file, environment, await readAccountFiles(workspace));
  const known = new Set([...config.instances, ...config.unwatched].flatMap(tagsOf));
  const notes = asStrings(settings?.tags)
    .filter((tag) => !known.has(tag))
    .map((tag) => `no target has the tag "${tag}" yet, so that tag brings no alerts`);
  const save = async (): Promise<ChannelChange> => {
    await secrets.save();
    await workspace.files.write(workspace.configFile, file.toString());
    return { id: name, secrets: secrets.names, notes };
  };
  return { channel: config.channels.find(({ id }) => id === name), save };
}

const adding =
  (name: string, given: JsonObject): Change =>
  (written, _, secrets) => {
    if (written !== undefined) throw new InputError(`there is already a channel named "${name}"`);
    const withoutSecret = (value: Json, key: string): Json => {
      if (isObject(value))
        return mapValues(value, (text, header) =>
          typeof text === 'string' ? secrets.protect(name, header, text) : text,
        );
      return typeof value === 'string' && SECRET_KEYS.has(key) ? secrets.move(name, key, value) : value;
    };
    return { type: channelTypeOf(asString(given.url) ?? ''), ...mapValues(given, withoutSecret) };
  };

/** Sends a test alert through a channel that is not saved yet, and throws unless it arrives. */
export async function tryChannel(workspace: Workspace, http: HttpClient, name: string, settings: JsonObject) {
  const { channel } = await plan(workspace, name, adding(name, settings));
  const error = channel && (await testChannel(channel, http)).error;
  if (error !== undefined) throw new InputError(`${name} was not added, as its test alert failed: ${error}`);
}

/** Secrets go to `.env`, and the config gets their variables. */
export const addChannel = async (workspace: Workspace, name: string, settings: JsonObject) =>
  (await plan(workspace, name, adding(name, settings))).save();

async function changeExisting(
  workspace: Workspace,
  name: string,
  change: (written: JsonObject) => JsonObject | undefined,
) {
  const { save } = await plan(workspace, name, (written, names) => {
    if (written === undefined)
      throw new NotFoundError(`there is no channel named "${name}".${didYouMean(name, names)}`);
    return change(asObject(written));
  });
  return save();
}

export function withRouting(settings: JsonObject, { minSeverity, tags, events }: RoutingEdit): JsonObject {
  const routed = { ...settings };
  for (const [key, value] of Object.entries({ minSeverity, tags, events }))
    if (value?.length === 0) delete routed[key];
    else if (value !== undefined) routed[key] = value;
  return routed;
}

export const routeChannel = (workspace: Workspace, name: string, routing: RoutingEdit) =>
  changeExisting(workspace, name, (written) => withRouting(written, routing));

/** The channel's secrets stay in `.env`, as another setting may use the same variables. */
export const removeChannel = (workspace: Workspace, name: string) => changeExisting(workspace, name, () => undefined);
