import { asString, type JsonObject, jsonEqual } from '../../model/json.ts';
import { SINGLE } from '../../schema/rules.ts';
import { type Pairing, pairBy, type RootWriter } from '../roots.ts';
import { settleSubjects } from '../subjects.ts';
import { compareBodies } from './bodies.ts';
import { reportGap, type SpecPair } from './context.ts';
import { generalisationOf } from './generalised.ts';
import { compareParameters } from './parameters.ts';
import { compareResponses } from './responses.ts';
import { HTTP } from './rules.ts';
import { compareSecurity } from './security.ts';
import { compareServers, fullPaths } from './servers.ts';
import { entriesInOrder, type Operation, type Spec, withoutParameterNames } from './spec.ts';

function callbacksOf(spec: Spec, operation: Operation): Operation[] {
  return entriesInOrder(operation.raw.callbacks).flatMap(([name, callback]) =>
    spec.operationsIn(spec.object(callback), !operation.reversed, () => name),
  );
}

function compareCallbacks(
  out: RootWriter,
  specs: SpecPair,
  before: Operation,
  after: Operation,
  open: JsonObject[],
): void {
  const { pairs, removed, added } = pairBy(
    callbacksOf(specs.before, before),
    callbacksOf(specs.after, after),
    ({ subject, method, path }) => [`${subject} ${method} ${path}`],
    ({ method, path }) => [`${method} ${path}`],
    ({ subject, method }) => [`${subject} ${method}`],
  );
  for (const { subject } of removed) out.at({ location: `callback ${subject}` }).change(HTTP.callbackRemoved);
  for (const { subject } of added) out.at({ location: `callback ${subject}` }).change(HTTP.callbackAdded);
  for (const [oldCallback, newCallback] of pairs) {
    const location = `callback ${oldCallback.subject}`;
    if (oldCallback.path !== newCallback.path) {
      out.at({ location }).change(SINGLE.notUnderstood, {
        keyword: 'its URL expression',
        before: oldCallback.path,
        after: newCallback.path,
      });
    }
    // Through references, a callback can contain itself.
    if (!open.includes(oldCallback.raw)) compareExchange(out, specs, oldCallback, newCallback, `${location} `, open);
  }
}

/** Compares what is sent and received. `prefix` starts each location inside a callback. */
function compareExchange(
  out: RootWriter,
  specs: SpecPair,
  before: Operation,
  after: Operation,
  prefix: string,
  open: JsonObject[],
): void {
  const { sameness } = specs;
  const keepsParameters =
    before.path === after.path &&
    sameness.same(before.pathItem.parameters, after.pathItem.parameters) &&
    sameness.same(before.raw.parameters, after.raw.parameters);
  if (!keepsParameters) compareParameters(out, specs, before, after, prefix);
  if (
    specs.before.isSwagger ||
    specs.after.isSwagger ||
    !sameness.same(before.raw.requestBody, after.raw.requestBody)
  ) {
    compareBodies(out.at({ location: `${prefix}request body` }), specs, before, after);
  }
  if (specs.before.isSwagger || !sameness.same(before.raw.responses, after.raw.responses, true))
    compareResponses(out, specs, before, after, prefix);
  compareCallbacks(out, specs, before, after, [...open, before.raw]);
}

function isUnchanged({ sameness, keepsDefaults }: SpecPair, before: Operation, after: Operation): boolean {
  return (
    before.path === after.path &&
    keepsDefaults &&
    sameness.same(before.pathItem.parameters, after.pathItem.parameters) &&
    sameness.same(before.raw, after.raw)
  );
}

function compareOperation(
  out: RootWriter,
  specs: SpecPair,
  before: Operation,
  after: Operation,
  wasRenamed: boolean,
): void {
  const keeps = (key: string) =>
    specs.keepsDefaults &&
    jsonEqual(before.raw[key], after.raw[key]) &&
    jsonEqual(before.pathItem[key], after.pathItem[key]);
  if (after.servedAs)
    out.change(after.servedAs.isListed ? HTTP.pathGeneralised : HTTP.pathMaybeServed, { after: after.subject });
  if (!before.reversed && !keeps('security')) compareSecurity(out, specs, before, after);
  if (!before.reversed && !(keeps('servers') && keeps('schemes') && before.path === after.path))
    compareServers(out, specs, before, after, wasRenamed);
  if (isUnchanged(specs, before, after)) return;
  const [wasDeprecated, isDeprecated] = [before.raw.deprecated === true, after.raw.deprecated === true];
  if (wasDeprecated !== isDeprecated) out.change(isDeprecated ? SINGLE.deprecated : SINGLE.undeprecated);
  for (const key of ['summary', 'description']) out.text(SINGLE.proseChanged, key, before.raw[key], after.raw[key]);
  out.metadata('operationId', before.raw.operationId, after.raw.operationId);
  compareExchange(out, specs, before, after, '', []);
}

export function pairOperations(specs: Pick<SpecPair, 'before' | 'after'>): Pairing<Operation> {
  const [olds, news] = [specs.before.operations(), specs.after.operations()];
  const isOld = new Set(olds);
  const urlsOf = (operation: Operation) =>
    operation.reversed ? [operation.subject] : fullPaths(isOld.has(operation) ? specs.before : specs.after, operation);
  const { pairs, removed, added } = pairBy(
    olds,
    news,
    urlsOf,
    (operation) => urlsOf(operation).map(withoutParameterNames),
    ({ subject }) => [subject],
    ({ subject }) => [withoutParameterNames(subject)],
  );
  const served = removed.flatMap((before): [Operation, Operation][] => {
    const after = before.reversed ? undefined : generalisationOf(specs.after, before, added);
    return after ? [[before, after]] : [];
  });
  return {
    pairs: [...pairs, ...served],
    removed: removed.filter((each) => !served.some(([before]) => before === each)),
    added,
  };
}

export function compareOperations(out: RootWriter, specs: SpecPair): void {
  const pairing = pairOperations(specs);
  const removed = pairing.removed.filter(
    ({ subject, path }) => !reportGap(out.at({ subject }), undefined, specs.after.unreadablePaths.get(path)),
  );
  const pairs = settleSubjects(out, { ...pairing, removed }, ({ raw, method, reversed }) => ({
    key: asString(raw.operationId),
    kind: `${method} ${reversed}`,
    description: `${asString(raw.summary) ?? ''} ${asString(raw.description) ?? ''}`,
    members: [],
    needsText: true,
  }));
  const renamed = new Set(removed);
  for (const [before, after] of pairs)
    compareOperation(out.at({ subject: before.subject }), specs, before, after, renamed.has(before));
}
