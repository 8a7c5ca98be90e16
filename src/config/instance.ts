import { InputError } from '../model/errors.ts';
import type { Secret } from '../text/secrets.ts';
import type { TargetSettings } from './schema.ts';

/** One entry of the config. If it needs a variable that is not set, it has a `problem`, and the other entries still work. */
export type Entry<T> = { id: string; secrets: Secret[] } & (
  | {
      settings: T;
      /** The hash of the settings, with their variables filled in. */
      fingerprint: string;
      /** The hash of only those settings that decide how the source is reached. */
      connection: string;
    }
  | { problem: string }
);

/** What is checked: a target, one of its environments, or one of its accounts. */
export type Instance = Entry<TargetSettings> & {
  target: string;
  /** The instances whose baselines it uses when it has none, nearest first. */
  fallbacks: string[];
};

/** An instance whose variables are all set, so that it has settings. */
export type ResolvedInstance = Extract<Instance, { settings: TargetSettings }>;

export const isResolved = (instance: Instance): instance is ResolvedInstance => 'settings' in instance;

export function requireResolved(instance: Instance): ResolvedInstance {
  if ('problem' in instance) throw new InputError(instance.problem);
  return instance;
}

export const tagsOf = (instance: Instance): string[] => (isResolved(instance) ? instance.settings.tags : []);

export const mappingsOf = (instance: Instance): TargetSettings['mappings'] =>
  isResolved(instance) ? instance.settings.mappings : {};

export const hasMappings = (instance: Instance): boolean => Object.keys(mappingsOf(instance)).length > 0;

/** The same instance with more paths in its `code`. */
export function withCode(instance: Instance, paths: readonly string[]): Instance {
  if (!isResolved(instance) || paths.length === 0) return instance;
  return { ...instance, settings: { ...instance.settings, code: [...(instance.settings.code ?? []), ...paths] } };
}

/** The same instance with another time limit for its capture, for work that is meant to last longer. */
export function withCaptureSeconds(instance: ResolvedInstance, captureSeconds: number): ResolvedInstance {
  const { settings } = instance;
  return { ...instance, settings: { ...settings, limits: { ...settings.limits, captureSeconds } } };
}
