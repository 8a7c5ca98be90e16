import type { ErrorObject } from 'ajv';
import { ENTRY, ITEM, type Step } from '../../model/change.ts';
import { InputError } from '../../model/errors.ts';
import { asObject, asString, byCodeUnit, type Json, type JsonObject, own } from '../../model/json.ts';
import { pointerKeys } from '../../schema/document.ts';
import { faultsOf } from '../../schema/explain/validator.ts';
import { inferShape } from '../../schema/samples/infer.ts';
import { type SampleShape, untagged } from '../../schema/samples/shape.ts';
import { matchesGlob } from '../../text/glob.ts';
import { didYouMean } from '../../text/similarity.ts';
import { canonicalJson } from '../../text/stringify.ts';
import { contentOfResponse } from '../openapi/responses.ts';
import { Spec, withoutParameterNames } from '../openapi/spec.ts';
import { storedStep } from './steps.ts';

const MOST_CONTRADICTIONS = 200;

/** The way to a fault, without a position or a map's key, which are data. */
function stepsTo(keys: readonly string[], body: Json, shape: SampleShape): Step[] {
  let [value, here]: [Json | undefined, SampleShape | undefined] = [body, untagged(shape)];
  return keys.map((key) => {
    const step = Array.isArray(value) ? ITEM : here?.entries && !here.fields.has(key) ? ENTRY : key;
    value = Array.isArray(value) ? value[Number(key)] : own(asObject(value), key);
    const inner = step === ITEM ? here?.items : step === ENTRY ? here?.entries : here?.fields.get(key);
    here = inner && untagged(inner);
    return step;
  });
}

/** Ajv lists why each branch of a union failed. The deepest complaint is about the branch that came closest. */
function withoutUnionNoise(faults: readonly ErrorObject[]): ErrorObject[] {
  const kept: ErrorObject[] = [];
  for (const fault of faults.filter(({ keyword }) => keyword !== 'if')) {
    const isBranchFault = (other: ErrorObject | undefined) =>
      /^(?:any|one)Of$/.test(fault.keyword) &&
      other?.schemaPath.startsWith(`${fault.schemaPath}/`) &&
      `${other.instancePath}/`.startsWith(`${fault.instancePath}/`);
    let closest = fault;
    const depthOf = ({ instancePath, keyword }: ErrorObject) =>
      instancePath.split('/').length + Number(keyword === 'required');
    while (isBranchFault(kept.at(-1))) {
      const branchFault = kept.pop() ?? fault;
      if (depthOf(branchFault) > depthOf(closest)) closest = branchFault;
    }
    kept.push(closest);
  }
  return kept;
}

/** Where one probe's answer is not what the vendor's own spec says. No value of the answer is in the result. */
export function findContradictions(
  observation: JsonObject,
  specContent: Json,
  maps: Record<string, boolean> | undefined,
  skippedPatterns: Set<string>,
): Json[] {
  const { target, operation: name, body = observation.data } = asObject(observation.spec);
  const spec = new Spec(specContent);
  const operations = spec.operations();
  const wanted = asString(name) ?? '';
  const operation = operations.find(
    ({ subject, raw }) =>
      withoutParameterNames(subject) === withoutParameterNames(wanted) || raw.operationId === wanted,
  );
  if (!operation) {
    throw new InputError(
      `the baseline of ${asString(target)} has no operation "${wanted}".${didYouMean(
        wanted,
        operations.map(({ subject }) => subject),
      )}`,
    );
  }
  const [status, mediaType] = [`${Number(observation.status)}`, asString(observation.mediaType)];
  const responses = asObject(operation.raw.responses);
  const response = [status, `${status[0]}XX`, `${status[0]}xx`, 'default']
    .map((key) => responses[key])
    .find((each) => each !== undefined);
  if (response === undefined) return [{ path: [], says: `has the status ${status}, which is not listed` }];
  const content = contentOfResponse(spec, operation, spec.object(response));
  const media =
    content.find(({ essence }) => essence === mediaType) ??
    content.find(({ essence }) => matchesGlob(essence, mediaType ?? essence));
  if (!media)
    return content.length === 0 ? [] : [{ path: [], says: `has the media type ${mediaType}, which is not listed` }];
  // A schema describes XML and tables by other rules than those by which they are read here.
  if (body === undefined || /(?:xml|csv|separated-values|jsonl|ndjson)$/.test(mediaType ?? '')) return [];

  const shape = inferShape([body], { maps });
  const found = withoutUnionNoise(
    faultsOf(spec.schema(media.raw.schema, 'result'), [body], 'output', skippedPatterns)[0] ?? [],
  ).map(({ instancePath, params, message }) => {
    const { missingProperty, additionalProperty }: Record<string, unknown> = params;
    const field = [missingProperty, additionalProperty].filter((key) => typeof key === 'string');
    const path = stepsTo([...pointerKeys(instancePath.replaceAll('%', '%25')), ...field], body, shape).map(storedStep);
    const says =
      field.length === 0
        ? (message ?? '').replace(/ \(items ##.*/, '')
        : missingProperty === undefined
          ? 'must not be there'
          : 'must be there';
    return [canonicalJson([path, says]), { path, says }] as const;
  });
  return [...new Map(found)]
    .sort(([a], [b]) => byCodeUnit(a, b))
    .slice(0, MOST_CONTRADICTIONS)
    .map(([, contradiction]) => contradiction);
}
