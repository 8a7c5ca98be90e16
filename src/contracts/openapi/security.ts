import { asArray, asObject, asString, asStrings, type JsonObject, own } from '../../model/json.ts';
import type { RootWriter } from '../roots.ts';
import type { SpecPair } from './context.ts';
import { HTTP } from './rules.ts';
import { entriesInOrder, nameOf, type Operation, type Spec } from './spec.ts';

interface Credential {
  /** What goes over the wire. A scheme's name is only a label. */
  form: string;
  /** Its place and name, as a parameter would have them. */
  slot: string;
  label: string;
  scheme: JsonObject;
  scopes: string[];
}

/** Credentials that are sent together. None at all is an anonymous call. */
type Requirement = Credential[];

const SWAGGER_FLOWS: Record<string, string> = { application: 'clientCredentials', accessCode: 'authorizationCode' };
const site = 'security';

const slotOf = (place: string | undefined, name: string) =>
  `${place} ${place === 'header' ? name.toLowerCase() : name}`;
const AUTHORIZATION = slotOf('header', 'Authorization');

function formOf(scheme: JsonObject, label: string): string {
  const type = asString(scheme.type);
  if (type === 'apiKey') return `an API key in the ${slotOf(asString(scheme.in), nameOf(scheme))}`;
  const http = type === 'http' ? asString(scheme.scheme)?.toLowerCase() : type;
  if (http === 'oauth2' || http === 'openIdConnect' || http === 'bearer') return 'a bearer token';
  return `${http ?? label} authentication`;
}

function requirementsOf(spec: Spec, operation: Operation): Requirement[] {
  const schemes = asObject(spec.root.securityDefinitions ?? asObject(spec.root.components).securitySchemes);
  const stated = asArray(operation.raw.security ?? spec.root.security).map((requirement) =>
    Object.entries(asObject(requirement)).map(([label, scopes]) => {
      const scheme = spec.object(own(schemes, label));
      const slot = scheme.type === 'apiKey' ? slotOf(asString(scheme.in), nameOf(scheme)) : AUTHORIZATION;
      return { form: formOf(scheme, label), slot, label, scheme, scopes: asStrings(scopes).sort() };
    }),
  );
  return stated.length > 0 ? stated : [[]];
}

export function sendsCredential(spec: Spec, operation: Operation, place: string, name: string): boolean {
  return requirementsOf(spec, operation).some((requirement) =>
    requirement.some(({ slot }) => slot === slotOf(place, name)),
  );
}

/** The required parameters that a caller of the old contract already sends, as the credentials that they may be. */
function parametersAsCredentials(spec: Spec, operation: Operation): Credential[] {
  return spec
    .parameters(operation)
    .parameters.filter(({ required }) => required === true)
    .map((parameter) => {
      const scheme = { ...parameter, type: 'apiKey' };
      return {
        form: formOf(scheme, ''),
        slot: slotOf(asString(parameter.in), nameOf(parameter)),
        label: '',
        scheme,
        scopes: [],
      };
    });
}

function flowsOf({ scheme }: Credential): Map<string, JsonObject> {
  const flow = asString(scheme.flow);
  if (flow !== undefined) return new Map([[SWAGGER_FLOWS[flow] ?? flow, scheme]]);
  return new Map(entriesInOrder(scheme.flows).map(([name, urls]) => [name, asObject(urls)]));
}

function describe(requirement: Requirement): string {
  const each = requirement.map(({ form, scopes }) => (scopes.length > 0 ? `${form} with ${scopes.join(', ')}` : form));
  return each.sort().join(' and ') || 'anonymous calls';
}

function heldFor(needed: Credential, held: Requirement): Credential | undefined {
  // OpenAPI 2.0 has no bearer scheme, so its authors call the Authorization header an API key.
  const sameForm = held.filter(
    ({ form, slot, scheme }) =>
      form === needed.form || (slot === needed.slot && [scheme.type, needed.scheme.type].includes('apiKey')),
  );
  return sameForm.find(({ label }) => label === needed.label) ?? sameForm[0];
}

const canSend = (held: Requirement, needed: Requirement) => needed.every((credential) => heldFor(credential, held));
const missingScopes = (held: Requirement, needed: Requirement) =>
  needed.flatMap((credential) =>
    credential.scopes.filter((scope) => !heldFor(credential, held)?.scopes.includes(scope)),
  );
const satisfies = (held: Requirement, needed: Requirement) =>
  canSend(held, needed) && missingScopes(held, needed).length === 0;

/** Compares how a token is obtained, given every new scheme that would take it. */
function compareIssuers(out: RootWriter, before: Credential, takers: readonly Credential[]): void {
  const sameType = takers.filter(({ scheme }) => scheme.type === before.scheme.type);
  const [after] = takers;
  if (!after) return;
  if (sameType.length === 0 && before.form === 'a bearer token') {
    out.change(HTTP.authFlowChanged, {
      keyword: 'kind of token',
      before: before.scheme.type,
      after: after.scheme.type,
      site,
    });
  }
  const compareUrl = (keyword: string, was: JsonObject, candidates: readonly JsonObject[]) => {
    if (was[keyword] === undefined || candidates.length === 0 || candidates.some((is) => is[keyword] === was[keyword]))
      return;
    out.change(HTTP.authFlowChanged, { keyword, before: was[keyword], after: candidates[0]?.[keyword], site });
  };
  compareUrl(
    'openIdConnectUrl',
    before.scheme,
    sameType.map(({ scheme }) => scheme),
  );
  for (const [flow, urls] of sameType.length > 0 ? flowsOf(before) : []) {
    const kept = sameType.map((taker) => flowsOf(taker).get(flow)).filter((each) => each !== undefined);
    if (kept.length === 0) out.change(HTTP.authRemoved, { before: `the OAuth flow ${flow}`, site });
    for (const keyword of ['authorizationUrl', 'tokenUrl', 'refreshUrl']) compareUrl(keyword, urls, kept);
  }
}

/** Every way to authenticate that worked must still work. */
export function compareSecurity(
  out: RootWriter,
  specs: SpecPair,
  oldOperation: Operation,
  newOperation: Operation,
): void {
  const [olds, news] = [requirementsOf(specs.before, oldOperation), requirementsOf(specs.after, newOperation)];
  const alsoSent = parametersAsCredentials(specs.before, oldOperation);
  for (const held of olds) {
    const usable = news.filter((needed) => canSend([...held, ...alsoSent], needed));
    const [lacking] = usable.map((needed) => missingScopes(held, needed)).sort((a, b) => a.length - b.length);
    if (!lacking && held.length === 0) out.change(HTTP.authRequired, { after: news.map(describe).join(', or '), site });
    else if (!lacking)
      out.change(HTTP.authRemoved, { before: describe(held), after: news.map(describe).join(', or '), site });
    else if (lacking.length > 0) out.change(HTTP.scopeAdded, { after: lacking, site });
    for (const credential of held)
      compareIssuers(
        out,
        credential,
        usable.flat().filter(({ form }) => form === credential.form),
      );
  }
  for (const needed of news) {
    const sent = [...needed, ...parametersAsCredentials(specs.after, newOperation)];
    if (!olds.some((old) => satisfies(sent, old))) out.change(HTTP.authRelaxed, { after: describe(needed), site });
  }
}
