import { asObject, isObject, type Json, type JsonObject, mapValues } from '../../model/json.ts';
import { parseHttpUrl } from '../../net/request.ts';
import { fillHeaders, fillUrl } from '../../net/templates.ts';
import { namesCredential } from '../../text/secrets.ts';
import { stringifyJson } from '../../text/stringify.ts';
import { type Source, scopeOf } from '../source.ts';
import { firstRequest } from './paging.ts';
import { chooseRoute, exampleArgs, labelOf } from './probe.ts';
import { fillRequest } from './requests.ts';
import type { ApiSettings, Probe, ProbeStep, RequestSettings } from './settings.ts';

/** What only a response can supply. */
const PENDING = ['state', 'data', 'item', 'index'];
const HIDDEN = 'REDACTED';

function masked(value: Json): Json {
  if (Array.isArray(value)) return value.map(masked);
  return isObject(value) ? mapValues(value, (item, key) => (namesCredential(key) ? HIDDEN : masked(item))) : value;
}

function remarksOn(step: ProbeStep): string {
  const remarks = [
    step.loop_on && `for each of ${step.loop_on}`,
    step.run_if && `if ${step.run_if}`,
    step.type === 'request' && step.recurse && `again for each of ${step.recurse.on}`,
  ].filter(Boolean);
  return remarks.length > 0 ? ` (${remarks.join('; ')})` : '';
}

/** Each request that the probes would send. Values that come from responses stay placeholders. */
export async function planApi(settings: ApiSettings, context: Parameters<Source['plan']>[0]): Promise<string[]> {
  const scope = { ...scopeOf(context), pending: PENDING };
  const base = parseHttpUrl(fillUrl(settings.baseUrl, scope));
  const describeFor =
    (values: JsonObject) => (label: string, written: RequestSettings & Pick<Probe, 'paging'>, remark: string) => {
      const {
        method,
        url,
        headers,
        body,
        bodyType = 'json',
      } = firstRequest(written.paging, fillRequest(written, base, { ...scope, values }));
      const query = [...url.searchParams]
        .map(([name, value]) => `${name}=${namesCredential(name) ? HIDDEN : value}`)
        .join('&');
      const address =
        written.url ??
        `${url.origin}${url.pathname}${query && `?${query}`}`.replaceAll('%7B', '{').replaceAll('%7D', '}');
      const sent = asObject(masked({ ...fillHeaders(settings.headers, scope), ...headers }));
      return [
        `${label}: ${method} ${address}${remark}`,
        ...Object.entries(sent).map(([name, value]) => `  ${name}: ${typeof value === 'string' ? value : ''}`),
        ...(settings.auth ? [`  (with ${settings.auth.type} authentication)`] : []),
        ...(body === undefined ? [] : [`  ${bodyType} body: ${stringifyJson(masked(body))}`]),
      ];
    };
  const lines: string[] = [];
  for (const [name, probe] of Object.entries(settings.probes).filter(([, { watch }]) => watch)) {
    const values = { ...scope.values, args: exampleArgs(probe, context.values) };
    const describe = describeFor(values);
    const steps = (phase: 'before' | 'after') =>
      probe[phase].flatMap((step, index) =>
        step.type === 'request' ? describe(`${name}/${labelOf(step, phase, index)}`, step, remarksOn(step)) : [],
      );
    const paging = probe.paging ? ` (then by ${probe.paging.type}, up to ${probe.sample} records)` : '';
    // After a step, a route may depend on what that step gets.
    const routes =
      probe.before.length === 0
        ? describe(name, await chooseRoute(probe, values, context.evaluate), paging)
        : [
            ...probe.routes.flatMap((route) => describe(name, { ...probe, ...route }, ` (if ${route.if})${paging}`)),
            ...((probe.path ?? probe.url) === undefined ? [] : describe(name, probe, paging)),
          ];
    lines.push(...steps('before'), ...routes, ...steps('after'));
  }
  return lines;
}
