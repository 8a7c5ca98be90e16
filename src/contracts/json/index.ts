import {
  asArray,
  asObject,
  asString,
  byCodeUnit,
  type Json,
  type JsonObject,
  jsonEqual,
  mapValues,
} from '../../model/json.ts';
import { compareSampleShapes } from '../../schema/samples/compare.ts';
import { inferShape } from '../../schema/samples/infer.ts';
import { shapeFromJson, shapeToJson, withoutCounts } from '../../schema/samples/shape.ts';
import { Trail } from '../../schema/trail.ts';
import { type ContractKind, type SchemaRoot, WHOLE } from '../kind.ts';
import { HTTP_DIRECTED } from '../openapi/rules.ts';
import { pairBy, RootWriter } from '../roots.ts';
import { settleSubjects } from '../subjects.ts';
import { readObservations } from './observations.ts';
import { PROBE } from './rules.ts';
import { stepOf } from './steps.ts';

function subjectsOf(content: Json) {
  return Object.entries(asObject(asObject(content).subjects))
    .sort(([a], [b]) => byCodeUnit(a, b))
    .map(([subject, observed]) => ({ subject, observed: asObject(observed) }));
}

function compareEnvelopes(trail: Trail, before: JsonObject, after: JsonObject): void {
  const [hadBody, hasBody] = [before.shape !== undefined, after.shape !== undefined];
  // Some APIs answer an empty list with 204, which is data, not drift.
  const isEmptyList =
    [before, after].some(({ status }) => status === 204) &&
    [before, after].some(({ shape }) => shapeFromJson(shape).types.has('array'));
  if (isEmptyList) return;
  if (before.status !== after.status) trail.add(PROBE.statusChanged, { before: before.status, after: after.status });
  const types = { before: before.mediaType, after: after.mediaType };
  if (types.before !== undefined && types.after !== undefined && types.before !== types.after) {
    trail.add((hadBody && hasBody ? HTTP_DIRECTED.mediaTypeChanged : HTTP_DIRECTED.mediaTypeRemoved).output, types);
  } else if (hadBody !== hasBody) {
    trail.add((hadBody ? HTTP_DIRECTED.bodyRemoved : HTTP_DIRECTED.bodyAdded).output);
  }
}

function reportContradictions(trail: Trail, before: JsonObject, after: JsonObject): void {
  for (const contradiction of asArray(after.contradictions)) {
    const { path, says } = asObject(contradiction);
    const isKnown = asArray(before.contradictions).some((known) => jsonEqual(known, contradiction));
    const place = asArray(path).reduce((at, step) => at.into(stepOf(step)), trail);
    place.add(isKnown ? PROBE.knownContradiction : PROBE.contradicted, { after: asString(says) });
  }
}

export const json: ContractKind = {
  read: (document, _name, { maps, holdsObservations }) =>
    holdsObservations
      ? readObservations(document, maps)
      : { subjects: { [WHOLE]: { shape: shapeToJson(inferShape([document], maps)) } } },
  identity: (content) =>
    mapValues(asObject(asObject(content).subjects), (observed) => ({
      ...asObject(observed),
      shape: withoutCounts(shapeFromJson(asObject(observed).shape)),
    })),
  subjects: (content) => subjectsOf(content).map(({ subject }) => ({ name: subject })),
  compare(oldContent, newContent) {
    const roots: SchemaRoot[] = [];
    const notes: string[] = [];
    const out = new RootWriter(roots);
    const pairing = pairBy(subjectsOf(oldContent), subjectsOf(newContent), ({ subject }) => [subject]);
    for (const [{ subject, observed: before }, { observed: after }] of settleSubjects(out, pairing)) {
      const trail = new Trail();
      compareEnvelopes(trail, before, after);
      compareSampleShapes(trail, shapeFromJson(before.shape), shapeFromJson(after.shape));
      reportContradictions(trail, before, after);
      notes.push(...trail.notes.map((note) => (subject === WHOLE ? note : `${subject}: ${note}`)));
      out.at({ subject, location: 'response', side: 'output' }).add({ node: trail.node });
    }
    return { roots, skipped: () => notes };
  },
};
