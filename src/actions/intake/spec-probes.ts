import { lookup } from 'node:dns/promises';
import { findBaseline } from '../../check/inputs.ts';
import type { Services } from '../../check/services.ts';
import type { ResolvedInstance } from '../../config/instance.ts';
import { matchesSubject } from '../../contracts/findings/policy.ts';
import { schemaOfParameter } from '../../contracts/openapi/parameters.ts';
import { serverUrlOf } from '../../contracts/openapi/servers.ts';
import { nameOf, type Operation, Spec } from '../../contracts/openapi/spec.ts';
import { meaningOf } from '../../contracts/registry.ts';
import { InputError } from '../../model/errors.ts';
import { isPublicAddress, judgeAddress } from '../../net/address.ts';
import { textOf } from '../../text/placeholders.ts';
import { plural } from '../../text/visible.ts';
import { baselinePath, parseBaseline } from '../../workspace/baseline.ts';
import { escapeVariables } from '../../workspace/variables.ts';
import { findUsage } from '../usage.ts';
import { inertUrl, type KnownRequest, MOST_PROBES } from './probes.ts';

/** An address that a vendor's document gives becomes a configured one, so it must be one that a link could lead to. */
export async function refuseForeignServer(server: string, documentUrl: string): Promise<void> {
  const [url, home] = [URL.parse(server), URL.parse(documentUrl)];
  if (!url || !/^https?:$/.test(url.protocol))
    throw new InputError("the contract does not give the API's address. Give its base URL");
  const passage = home && /^https?:$/.test(home.protocol) ? judgeAddress(url, home, [], 'discovery') : 'trusted';
  const addresses = passage === 'only-if-public' ? await lookup(url.hostname, { all: true }).catch(() => []) : [];
  if (typeof passage === 'object' || !addresses.every(({ address }) => isPublicAddress(address)))
    throw new InputError(
      `the contract puts the API at ${url.origin}, which is not a public HTTPS address. If that is right, give it as the base URL`,
    );
}

/** The path and the query of a call, unless it needs a value that the spec does not give. */
function callOf(spec: Spec, operation: Operation): string | undefined {
  let path = operation.path;
  const query = new URLSearchParams();
  for (const parameter of spec
    .parameters(operation)
    .parameters.filter((each) => each.required === true || each.in === 'path')) {
    const schema = spec.schema(schemaOfParameter(spec, parameter), '');
    const [listed] = schema.shapes[0]?.values?.values() ?? [];
    const value = schema.annotation('default') ?? listed;
    if (parameter.in !== 'path' && parameter.in !== 'query') continue;
    if (value === undefined || /[{}]/.test(textOf(value))) return undefined;
    if (parameter.in === 'query') query.set(nameOf(parameter), textOf(value));
    else path = path.replace(`{${nameOf(parameter)}}`, encodeURIComponent(textOf(value)));
  }
  return /[{}#]/.test(path + [...query.keys()].join())
    ? undefined
    : path + (query.size > 0 ? `?${query.toString()}` : '');
}

/** Requests for the GET operations of an approved spec: those that are used, where that is known. */
export async function readsInSpec(services: Services, instance: ResolvedInstance, baseUrl: string | undefined) {
  const { id, target, settings } = instance;
  const file = await findBaseline(services.workspace.files, instance);
  if (!file) throw new InputError(`${id} has no baseline yet. Make one with: driftmend approve ${id}`);
  const { kind, content } = await meaningOf(await parseBaseline(file.bytes, baselinePath(file.id), settings.limits));
  if (kind !== 'openapi')
    throw new InputError(`${id} is of kind ${kind}. Probes are made from OpenAPI, or from what is read as that`);
  const spec = new Spec(content);
  const used = (await findUsage(services, instance)).subjects
    .filter(({ called }) => called)
    .map(({ subject }) => subject);
  const reads = spec
    .operations()
    .filter(
      ({ method, reversed, subject }) =>
        method === 'GET' && !reversed && (used.length === 0 || used.some((name) => matchesSubject(name, subject))),
    );
  const callable = reads.flatMap((operation) => {
    const call = callOf(spec, operation);
    return call === undefined ? [] : { operation, call };
  });
  const [first] = callable;
  if (!first)
    throw new InputError(
      `${id} has no ${used.length > 0 ? 'used ' : ''}GET operation that can be called without an id or another value. Add one with its curl command`,
    );
  const { address } = settings.source;
  const stated = serverUrlOf(spec, first.operation);
  const base = (
    baseUrl ?? inertUrl(URL.parse(stated, URL.canParse(address) ? address : undefined)?.href ?? '')
  ).replace(/\/+$/, '');
  if (baseUrl === undefined) await refuseForeignServer(base.includes('*') ? '' : base, address);
  const requests = callable.slice(0, MOST_PROBES).map(
    ({ operation: { path, subject }, call }): KnownRequest => ({
      method: 'GET',
      url: base + call,
      template: path,
      headers: {},
      more: { spec: { target, operation: escapeVariables(subject) } },
    }),
  );
  const left = reads
    .filter(({ path }) => !requests.some(({ template }) => template === path))
    .map(({ subject }) => subject);
  return {
    base,
    requests,
    notes:
      left.length > 0
        ? [
            `left out: ${plural(left.length, 'operation')}, such as ${left[0]}. A probe needs a known value for each required parameter, and at most ${MOST_PROBES} are made`,
          ]
        : [],
  };
}
