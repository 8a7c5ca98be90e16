import type { Direction } from '../../model/finding.ts';
import { asObject, isObject, type Json } from '../../model/json.ts';
import { Comparer } from '../../schema/compare/comparer.ts';
import { SchemaDocument } from '../../schema/document.ts';
import { Sameness } from '../../schema/sameness.ts';
import { Schema } from '../../schema/schema.ts';
import { fieldNames } from '../../schema/shape.ts';
import type { RootWriter } from '../roots.ts';
import { MCP } from './rules.ts';

/** Each schema of a tool is a document of its own: its references start from its own root. */
export class ToolSchemas {
  readonly #documents: Record<'old' | 'new', SchemaDocument[]> = { old: [], new: [] };

  skipped(side: 'old' | 'new'): Set<string> {
    return new Set(this.#documents[side].flatMap((document) => [...document.skipped]));
  }

  /** Says whether the new schema collapsed, which then stands for every other fault that it has. */
  compare(out: RootWriter, direction: Direction, oldRaw: Json | undefined, newRaw: Json | undefined): boolean {
    const [before, after] = [readSchema(oldRaw, direction), readSchema(newRaw, direction)];
    this.#documents.old.push(before.document);
    this.#documents.new.push(after.document);
    const [oldFields, newFields] = [fieldsOf(before.schema).length, fieldsOf(after.schema).length];
    if (after.schema.isAny && !before.schema.isAny) {
      out.change(MCP.collapsed);
      return true;
    }
    if (before.schema.isAny && !after.schema.isAny) {
      out.change(MCP.restored);
      return false;
    }
    if (oldFields > 1 && newFields === 0) out.change(MCP.collapsed);
    const sameness = new Sameness(before.document, after.document, true);
    out.schemas(new Comparer(sameness, { direction, modelReads: true }), before.schema, after.schema);
    return false;
  }
}

export function readSchema(raw: Json | undefined, direction: Direction): { document: SchemaDocument; schema: Schema } {
  const root = isObject(raw) ? raw : asObject(undefined);
  const document = new SchemaDocument(root, { lenient: true });
  return { document, schema: Schema.of([document.inline(root, direction)]) };
}

export const fieldsOf = (schema: Schema): string[] => [...new Set(schema.shapes.flatMap(fieldNames))];
