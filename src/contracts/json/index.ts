import {
  asArray,
  asObject,
  asString,
  byCodeUnit,
  isObject,
  type Json,
  type JsonObject,
  jsonEqual,
  mapValues,
  omit,
} from '../../model/json.ts';
import { compareSampleShapes } from '../../schema/samples/compare.ts';
import { inferShape } from '../../schema/samples/infer.ts';
import { isFirstVersion, shapeFromJson, shapeToJson, withoutCounts } from '../../schema/samples/shape.ts';
import { Trail } from '../../schema/trail.ts';
import { declaredSyntax } from '../../text/body.ts';
import { type ContractKind, type SchemaRoot, WHOLE } from '../kind.ts';
import { HTTP_DIRECTED } from '../openapi/rules.ts';
import { pairBy, RootWriter } from '../roots.ts';
import { settleSubjects } from '../subjects.ts';
import { readObservations } from './observations.ts';
import { comparePaging } from './paging.ts';
import { PROBE } from './rules.ts';
import { stepOf } from './steps.ts';

function subjectsOf(content: Json) {
  return Object.entries(asObject(asObject(content).subjects))
    .sort(([a], [b]) => byCodeUnit(a, b))
    .map(([subject, observed]) => ({ subject, observed: asObject(observed) }));
}

function syntaxOf({ body, mediaType }: JsonObject): string {
  const declared = declaredSyntax(asString(mediaType));
  return asString(body) ?? (declared === 'csv' || declared === 'tsv' ? declared : 'json');
}

/** Between XML, tables and JSON every value changes its type, which says no more than the media type does. */
const haveOneSyntax = (before: JsonObject, after: JsonObject) => syntaxOf(before) === syntaxOf(after);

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
    trail.add(
      (hadBody && hasBody && haveOneSyntax(before, after)
        ? HTTP_DIRECTED.mediaTypeChanged
        : HTTP_DIRECTED.mediaTypeRemoved
      ).output,
      types,
    );
  } else if (hasBody && !hadBody && types.before !== undefined) {
    trail.notes.push('the baseline does not describe this body, so it is not compared; approve again to watch it');
  } else if (hadBody !== hasBody) {
    trail.add((hadBody ? HTTP_DIRECTED.bodyRemoved : HTTP_DIRECTED.bodyAdded).output);
  }
}

/** The first version of shapes took JSON Lines with one line for that record, and not for a list of one. */
function oldShapeOf({ shape, mediaType }: JsonObject): Json | undefined {
  const isLoneRecord =
    declaredSyntax(asString(mediaType)) === 'json-lines' &&
    isFirstVersion(shape) &&
    shapeFromJson(shape).types.has('object');
  return isLoneRecord ? { types: { array: 1 }, items: shape ?? null } : shape;
}

/** Which keys are data is decided for each sample, so a step into a dictionary stands for any key. */
function isSameContradiction(one: JsonObject, other: JsonObject): boolean {
  const [path, otherPath] = [asArray(one.path), asArray(other.path)];
  const isSameStep = (step: Json, at: number) =>
    jsonEqual(step, otherPath[at]) || isObject(step) || isObject(otherPath[at]);
  return one.says === other.says && path.length === otherPath.length && path.every(isSameStep);
}

function reportContradictions(trail: Trail, before: JsonObject, after: JsonObject): void {
  for (const contradiction of asArray(after.contradictions)) {
    const { path, says } = asObject(contradiction);
    const isKnown = asArray(before.contradictions).some((known) =>
      isSameContradiction(asObject(known), asObject(contradiction)),
    );
    const place = asArray(path).reduce((at, step) => at.into(stepOf(step)), trail);
    place.add(isKnown ? PROBE.knownContradiction : PROBE.contradicted, { after: asString(says) });
  }
}

export const json: ContractKind = {
  read(document, _name, options) {
    if (options.holdsObservations) return readObservations(document, options);
    const shape = shapeToJson(inferShape([document], options));
    return { subjects: { [WHOLE]: { shape, ...(options.isXml && { body: 'xml' }) } } };
  },
  identity: (content) =>
    mapValues(asObject(asObject(content).subjects), (observed) => ({
      ...omit(asObject(observed), ['body', 'paging']),
      shape: withoutCounts(shapeFromJson(asObject(observed).shape)),
    })),
  samples: (content) => new Map(subjectsOf(content).map(({ subject, observed }) => [subject, observed])),
  subjects: (content) => subjectsOf(content).map(({ subject }) => ({ name: subject })),
  compare(oldContent, newContent) {
    const roots: SchemaRoot[] = [];
    const notes: string[] = [];
    const out = new RootWriter(roots);
    const pairing = pairBy(subjectsOf(oldContent), subjectsOf(newContent), ({ subject }) => [subject]);
    for (const [{ subject, observed: before }, { observed: after }] of settleSubjects(out, pairing)) {
      const trail = new Trail();
      compareEnvelopes(trail, before, after);
      comparePaging(trail, before.paging, after.paging);
      if (haveOneSyntax(before, after) || before.mediaType === after.mediaType)
        compareSampleShapes(trail, oldShapeOf(before), after.shape, before.body === 'xml' && after.body === 'xml');
      reportContradictions(trail, before, after);
      notes.push(...trail.notes.map((note) => (subject === WHOLE ? note : `${subject}: ${note}`)));
      out.at({ subject, location: 'response', side: 'output' }).add({ node: trail.node });
    }
    return { roots, skipped: () => notes };
  },
};
