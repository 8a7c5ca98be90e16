import type { Json } from '../model/json.ts';
import { SchemaDocument } from './document.ts';
import { Schema } from './schema.ts';

/** A schema that is a document of its own, read as an API's author means it. */
export const standalone = (raw: Json): Schema =>
  Schema.of([new SchemaDocument(raw, { lenient: true }).inline(raw, '#')]);
