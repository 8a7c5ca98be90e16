import type { Json } from '../model/json.ts';
import { SchemaDocument } from './document.ts';
import { Schema } from './schema.ts';

/** A schema that is a document of its own, read as an API's author means it. */
export function standalone(raw: Json): Schema {
  const document = new SchemaDocument(raw, { lenient: true });
  return Schema.of([document.referenced('#') ?? document.inline(raw, '#')]);
}
