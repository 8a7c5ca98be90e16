import { getOrInsert } from '../collections/maps.ts';
import { asArray, asObject, asString, isObject, type Json, type JsonObject, omit, own } from '../model/json.ts';
import { didYouMean } from '../text/similarity.ts';
import { sha256 } from '../text/stringify.ts';
import { mergeDeep } from '../workspace/merge.ts';
import { describeProblem, type Origin } from '../workspace/validation.ts';

/** A piece of config, and where it is written. */
export interface Layer {
  value: Json;
  origin: Origin;
}

/** An instance before its variables are filled in and it is validated. */
export interface Draft {
  id: string;
  target: string;
  /** The instances whose baselines it uses when it has none, nearest first. */
  fallbacks: string[];
  /** A cache key: it is the same for the same id and layers. */
  key: string;
  written: () => Json;
  origins: Origin[];
  isWatched: boolean;
}

/** The keys that divide a target into instances, and are no settings of any. */
const STRUCTURE = ['environments', 'accounts', 'environment', 'watch'];

const ADDING_LISTS = ['ignore', 'snooze', 'signals', 'errors'];

export const instanceId = (target: string, environment?: string, account?: string): string =>
  `${target}${environment ? `@${environment}` : ''}${account ? `+${account}` : ''}`;

/** Later layers merge deeply over earlier ones, but some lists add up. */
function merged(layers: readonly Layer[]): Json {
  const values = layers.map(({ value }) => (isObject(value) ? omit(value, STRUCTURE) : (value ?? {})));
  const result = values.reduce<Json>((base, override) => mergeDeep(base, override), {});
  if (!isObject(result)) return result;
  const added = ADDING_LISTS.filter((key) => Array.isArray(result[key])).map(
    (key) => [key, values.toReversed().flatMap((value) => asArray(asObject(value)[key]))] as const,
  );
  return { ...result, ...Object.fromEntries(added) };
}

/** A target whose context lacks a value for a required setup field is only a template for accounts, and is not watched. */
function lacksSetupValues(written: JsonObject): boolean {
  const isNeeded = (field: JsonObject) => field.required !== false && field.type !== 'checkbox';
  return asArray(written.setup)
    .map(asObject)
    .some((field) => isNeeded(field) && own(asObject(written.context), asString(field.name) ?? '') === undefined);
}

export function childLayers({ value, origin }: Layer, key: string): Map<string, Layer> {
  return new Map(
    Object.entries(asObject(asObject(value)[key])).map(([name, child]) => [
      name,
      { value: child, origin: { ...origin, path: [...origin.path, key, name] } },
    ]),
  );
}

/** A target itself, each of its environments, and each of its accounts. */
export function draftInstances(
  target: string,
  defaults: Layer,
  base: Layer,
  accounts: ReadonlyMap<string, Layer>,
  problems: string[],
): Draft[] {
  const keys = new Map<Layer, string>();
  const keyOf = (layer: Layer) =>
    getOrInsert(keys, layer, () =>
      sha256(JSON.stringify(isObject(layer.value) ? omit(layer.value, ['accounts', 'environments']) : layer.value)),
    );
  const draft = (id: string, layers: Layer[], fallbacks: string[]): Draft => {
    const all = [defaults, ...layers];
    const written = () => merged(all);
    const { watch } = asObject(layers.at(-1)?.value);
    const isWatched =
      typeof watch === 'boolean' ? watch : fallbacks.length > 0 || !lacksSetupValues(asObject(written()));
    const key = [id, ...all.map(keyOf)].join();
    return { id, target, fallbacks, key, written, origins: all.map(({ origin }) => origin), isWatched };
  };
  const itself = draft(target, [base], []);
  // One reader is enough for a changelog, so where the target itself is watched, others do not inherit its feed.
  const parent = itself.isWatched ? { ...base, value: omit(asObject(base.value), ['feed']) } : base;
  const environments = childLayers(base, 'environments');
  const ofAccounts = [...accounts].flatMap(([name, account]) => {
    const environment = asString(asObject(account.value).environment);
    if (environment === undefined) return draft(instanceId(target, undefined, name), [parent, account], [target]);
    const layer = environments.get(environment);
    if (layer)
      return draft(
        instanceId(target, environment, name),
        [parent, layer, account],
        [instanceId(target, environment), target],
      );
    const text = `names no environment of ${target}.${didYouMean(environment, environments.keys())}`;
    problems.push(describeProblem({ path: ['environment'], text }, [account.origin]));
    return [];
  });
  return [
    itself,
    ...[...environments].map(([name, layer]) => draft(instanceId(target, name), [parent, layer], [])),
    ...ofAccounts,
  ];
}
