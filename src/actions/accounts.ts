import { stringify } from 'yaml';
import type { Services } from '../check/services.ts';
import { readContractNow } from '../check/uncached.ts';
import { groupBy } from '../collections/maps.ts';
import type { ResolvedInstance } from '../config/instance.ts';
import { instanceId } from '../config/layers.ts';
import type { Config } from '../config/load.ts';
import { InputError, NotFoundError } from '../model/errors.ts';
import { NAME_PATTERN } from '../model/instance.ts';
import { asObject, type JsonObject, mapValues } from '../model/json.ts';
import type { Question } from '../model/setup.ts';
import type { Vault } from '../model/vault.ts';
import { textOf } from '../text/placeholders.ts';
import { didYouMean } from '../text/similarity.ts';
import { ACCOUNT_FILE, accountPath, readAccountFiles } from '../workspace/accounts.ts';
import { escapeVariables, resolveVariables } from '../workspace/variables.ts';
import type { Workspace } from '../workspace/workspace.ts';
import { type Answers, answerSetup, withValues } from './setup.ts';

export interface AccountRequest {
  target: string;
  account: string;
  environment?: string | undefined;
  /** Each field's name and what was typed for it. */
  typed: (readonly [string, string])[];
  replace?: boolean | undefined;
}

/** The target or environment that a new account inherits its settings from. */
function templateOf({ instances, unwatched }: Config, id: string): ResolvedInstance {
  const all = [...instances, ...unwatched].filter(({ fallbacks }) => fallbacks.length === 0);
  const template = all.find((instance) => instance.id === id);
  if (!template)
    throw new InputError(
      `there is no target or environment named "${id}".${didYouMean(
        id,
        all.map((instance) => instance.id),
      )}`,
    );
  if ('problem' in template) throw new InputError(template.problem);
  return template;
}

/** The context as the account's file holds it: a variable stays one, and any other secret goes to the encrypted store. */
async function contextToWrite(
  id: string,
  template: ResolvedInstance,
  values: JsonObject,
  typed: Map<string, string>,
  vault: Vault,
): Promise<JsonObject> {
  const context = mapValues(values, escapeVariables);
  for (const { name, type } of template.settings.setup) {
    const written = typed.get(name);
    const value = values[name];
    if (written === undefined || typeof value !== 'string') continue;
    if (written !== value) context[name] = written;
    else if (type === 'secret') {
      await vault.set(`secret/${id}/${name}`, value);
      context[name] = { stored: `${id}/${name}` };
    }
  }
  return context;
}

function answersOf(typed: AccountRequest['typed'], { environment }: Workspace): Answers {
  const filled = (text: string) => {
    const { value, unset } = resolveVariables(text, environment);
    if (unset[0]) throw new InputError(`the variable ${unset[0].name} is not set`);
    return textOf(value);
  };
  return Object.fromEntries(
    groupBy(typed, ([name]) => name).map((pairs) => [pairs[0]?.[0] ?? '', pairs.map(([, text]) => filled(text))]),
  );
}

/** A target's setup fields as they stand with the answers so far, and the environments that an account can be in. */
export async function accountForm(
  { target, environment, typed }: Omit<AccountRequest, 'account'>,
  services: Services,
  config: Config,
) {
  const template = templateOf(config, instanceId(target, environment));
  const { form } = await answerSetup(template, answersOf(typed, services.workspace), services, true);
  const environments = [...config.instances, ...config.unwatched]
    .filter((instance) => instance.target === target && instance.fallbacks.length === 0)
    .flatMap(({ id }) => id.split('@')[1] ?? []);
  return { fields: form, environments };
}

/** Writes an account's file, unless some of its target's setup fields are still open. */
export async function setUpAccount(
  { target, account, environment, typed, replace }: AccountRequest,
  services: Services,
  config: Config,
): Promise<{ id: string; path?: string; questions: Question[] }> {
  const { workspace, vault } = services;
  if (!NAME_PATTERN.test(account))
    throw new InputError(`"${account}" is not a valid name: use lower-case letters, digits, "-" and "_"`);
  const id = instanceId(target, environment, account);
  const path = accountPath(target, account);
  const exists = [...config.instances, ...config.unwatched].some(
    (instance) => instance.target === target && instance.id.endsWith(`+${account}`),
  );
  if (exists && !(await workspace.files.read(path)))
    throw new InputError(`${target} already has an account named ${account}; edit that account in the config`);
  if (exists && !replace)
    throw new InputError(`${path} exists. To overwrite it and set the account up again, use --replace`);

  const template = { ...templateOf(config, instanceId(target, environment)), id };
  const { values, questions } = await answerSetup(template, answersOf(typed, workspace), services);
  if (questions.length > 0) return { id, questions };
  // A capture shows that the values work before anything is written.
  await readContractNow(services, withValues(template, values));
  const context = await contextToWrite(id, template, values, new Map(typed), vault);
  await workspace.files.write(path, stringify({ environment, context }));
  return { id, path, questions };
}

/** Removes an account that has a file of its own, and blanks the secrets that were typed for it. Its baseline stays. */
export async function removeAccount(
  workspace: Workspace,
  vault: Vault,
  target: string,
  account: string,
): Promise<void> {
  const file = (await readAccountFiles(workspace)).find(
    ({ name }) => ACCOUNT_FILE.exec(name)?.slice(1).join() === [target, account].join(),
  );
  if (!file)
    throw new NotFoundError(
      `${target} has no account ${account} in a file of its own. If the account is defined in ${workspace.configFile}, remove it in the target's settings`,
    );
  await workspace.files.remove(file.name);
  for (const value of Object.values(asObject(asObject(file.value).context))) {
    const { stored } = asObject(value);
    if (typeof stored === 'string' && stored.includes(`+${account}/`)) await vault.set(`secret/${stored}`, null);
  }
}
