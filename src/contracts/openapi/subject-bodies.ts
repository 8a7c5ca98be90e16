import type { Direction } from '../../model/finding.ts';
import { asString, type Json } from '../../model/json.ts';
import type { Schema } from '../../schema/schema.ts';
import type { BodyReader } from '../kind.ts';
import { bodyOf } from './bodies.ts';
import type { Media } from './content.ts';
import { pairOperations } from './operations.ts';
import { schemaOfParameter } from './parameters.ts';
import { contentOfResponse, responsesOf } from './responses.ts';
import { nameOf, type Operation, Spec } from './spec.ts';

/** The best first. A form is built from an object as JSON is. */
const MEDIA_TYPES = [/^application\/json$/, /[/+]json$/, /\/\*$/, /form-(?:urlencoded|data)$/];

function schemaIn(spec: Spec, content: readonly Media[]): Schema[] {
  const [best] = MEDIA_TYPES.flatMap((pattern) =>
    content.filter(({ essence, raw }) => pattern.test(essence) && raw.schema !== undefined),
  );
  return best ? [spec.schema(best.raw.schema, 'body')] : [];
}

function schemasOf(spec: Spec, operation: Operation, direction: Direction): Schema[] {
  if ((direction === 'input') !== operation.reversed) return schemaIn(spec, bodyOf(spec, operation)?.content ?? []);
  return responsesOf(operation)
    .filter(({ isSuccess }) => isSuccess)
    .flatMap(({ written }) => schemaIn(spec, contentOfResponse(spec, operation, spec.object(written))));
}

export const subjectBodies: BodyReader = (oldContent, newContent, subject, direction) => {
  const specs = { before: new Spec(oldContent), after: new Spec(newContent) };
  const { pairs, removed } = pairOperations(specs);
  const [before = removed.find((operation) => operation.subject === subject), after] =
    pairs.find(([operation]) => operation.subject === subject) ?? [];
  return {
    before: before ? schemasOf(specs.before, before, direction) : [],
    after: after && schemasOf(specs.after, after, direction),
  };
};

/** An operation's parameters, apart from those that make up its body. */
export function subjectParameters(content: Json, subject: string) {
  const spec = new Spec(content);
  const operation = spec.operations().find((each) => each.subject === subject);
  return (operation ? spec.parameters(operation).parameters : [])
    .filter((raw) => raw.in !== 'body' && raw.in !== 'formData')
    .map((raw) => ({
      name: nameOf(raw),
      place: asString(raw.in) ?? 'query',
      required: raw.in === 'path' || raw.required === true,
      schema: spec.schema(schemaOfParameter(spec, raw), nameOf(raw)),
    }));
}
