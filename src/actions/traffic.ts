import type { ResolvedInstance } from '../config/instance.ts';
import type { Call } from '../lifecycle/calls.ts';
import { pathOf, Router, summariseCalls } from '../lifecycle/traffic.ts';
import type { Outline } from '../model/contract.ts';
import type { Store } from '../store/store.ts';
import { matchesGlob } from '../text/glob.ts';
import { withoutPlaceholders } from '../text/placeholders.ts';

const routerFor = ({ settings }: ResolvedInstance, outline: Outline) =>
  new Router([...outline.routes, ...(settings.source.routes ?? [])]);

/** Records an application's calls under the subjects that they belong to. */
export async function recordCalls(
  instance: ResolvedInstance,
  calls: readonly Call[],
  outline: Outline,
  store: Store,
): Promise<{ calls: number; subjects: number }> {
  const records = summariseCalls(calls, routerFor(instance, outline), instance.settings.signals, new Date());
  await store.recordTraffic(instance.id, records);
  return { calls: calls.length, subjects: new Set(records.map(({ subject }) => subject)).size };
}

/** Picks from a recording, which holds calls to many hosts, those that went to the instance's vendor. */
export function callsToVendor(
  instance: ResolvedInstance,
  calls: readonly Call[],
  outline: Outline,
  hosts: readonly string[],
): Call[] {
  const { source } = instance.settings;
  const hostOf = (address: string) => /^[\w*]+:\/\/([^/?]+)/.exec(withoutPlaceholders(address, '*'))?.[1] ?? [];
  const known =
    hosts.length > 0
      ? hosts
      : [...outline.origins, ...(outline.routes.length > 0 ? [] : [source.address])].flatMap(hostOf);
  const router = routerFor(instance, outline);
  // A spec without servers can only be recognised by its paths.
  return calls.filter(({ method, url }) =>
    known.length > 0 ? known.some((host) => matchesGlob(host, new URL(url).host)) : router.find(method, pathOf(url)),
  );
}
