import { asObject, type Json, own } from '../../model/json.ts';
import { schemasOfSamples } from '../../schema/samples/schemas.ts';
import type { BodyReader } from '../kind.ts';

export const subjectBodies: BodyReader = (oldContent, newContent, subject, direction) => {
  const observed = (content: Json) => own(asObject(asObject(content).subjects), subject);
  const [before, after] = [observed(oldContent), observed(newContent)];
  const { shape } = asObject(before);
  if (shape === undefined || (direction === 'input' && asObject(before).status !== undefined))
    return { before: [], after: [] };
  // Some APIs answer an empty list with 204, which is data, not drift.
  const isEmptyList = asObject(after).status === 204 && asObject(asObject(shape).types).array !== undefined;
  const schemas = schemasOfSamples(shape, isEmptyList ? shape : asObject(after).shape);
  return { before: schemas.before, after: after === undefined ? undefined : schemas.after };
};
