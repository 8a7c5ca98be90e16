import { asObject, type Json } from '../../model/json.ts';
import { SINGLE } from '../../schema/rules.ts';
import { Schema } from '../../schema/schema.ts';
import type { RootWriter } from '../roots.ts';
import { compareContent, contentOf, type Media, mediaOf } from './content.ts';
import { reportGap, type SpecPair } from './context.ts';
import { schemaOfParameter, swaggerStyleOf } from './parameters.ts';
import { HTTP_DIRECTED } from './rules.ts';
import { nameOf, type Operation, type Spec } from './spec.ts';

interface Body {
  required: boolean;
  /** An OpenAPI 2.0 form is required when a field is, and that is reported of the field. */
  isSwaggerForm?: boolean;
  content: Media[];
  description?: Json;
  unresolved?: string;
}

function swaggerBody(spec: Spec, operation: Operation): Body | undefined {
  const { parameters } = spec.parameters(operation);
  const types = spec.mediaTypes(operation, 'consumes');
  const body = parameters.find((parameter) => parameter.in === 'body');
  if (body) {
    return {
      required: body.required === true,
      description: body.description,
      content: types.map((type) => mediaOf(type, body)),
    };
  }
  const fields = parameters.filter((parameter) => parameter.in === 'formData');
  if (fields.length === 0) return undefined;
  const required = fields.filter((field) => field.required === true).map(nameOf);
  const properties = Object.fromEntries(fields.map((field) => [nameOf(field), schemaOfParameter(spec, field)]));
  const lists = fields.filter((field) => field.type === 'array' && field.collectionFormat !== 'multi');
  const encoding = Object.fromEntries(
    lists.map((field) => [nameOf(field), { style: swaggerStyleOf(field) ?? 'form', explode: false }]),
  );
  const media = { schema: { type: 'object', properties, required }, encoding };
  const usual = fields.some((field) => field.type === 'file')
    ? 'multipart/form-data'
    : 'application/x-www-form-urlencoded';
  const content = types.map((type) => mediaOf(type === '*/*' ? usual : type, media));
  return { required: required.length > 0, isSwaggerForm: true, content };
}

export function bodyOf(spec: Spec, operation: Operation): Body | undefined {
  if (spec.isSwagger) return swaggerBody(spec, operation);
  if (operation.raw.requestBody === undefined) return undefined;
  const followed = spec.follow(operation.raw.requestBody);
  if (!('found' in followed)) return { required: false, content: [], ...followed };
  const { required, content, description } = followed.found;
  if (Object.keys(asObject(content)).length === 0) return undefined;
  return { required: required === true, description, content: contentOf(spec, content) };
}

/** Some generators give every operation a body that can hold nothing. */
function holdsNothing(spec: Spec, body: Body): boolean {
  return body.content.every(({ raw }) =>
    spec
      .schema(raw.schema, 'body')
      .shapes.every((shape) => shape.properties?.size === 0 && Schema.of(shape.additional).isNever),
  );
}

export function compareBodies(
  out: RootWriter,
  specs: SpecPair,
  oldOperation: Operation,
  newOperation: Operation,
): void {
  const direction = oldOperation.reversed ? 'output' : 'input';
  const [before, after] = [bodyOf(specs.before, oldOperation), bodyOf(specs.after, newOperation)];
  if (reportGap(out, before?.unresolved, after?.unresolved)) return;
  if (before && !after && !holdsNothing(specs.before, before)) out.change(HTTP_DIRECTED.bodyRemoved[direction]);
  if (after && !before) out.change((after.required ? HTTP_DIRECTED.bodyRequired : HTTP_DIRECTED.bodyAdded)[direction]);
  if (!before || !after) return;
  if (before.required !== after.required && !before.isSwaggerForm && !after.isSwaggerForm) {
    out.change((after.required ? HTTP_DIRECTED.bodyRequired : HTTP_DIRECTED.bodyOptional)[direction]);
  }
  out.text(SINGLE.proseChanged, 'description', before.description, after.description);
  compareContent(out, specs, direction, 'body', before.content, after.content);
}
