import { InputError } from '../../model/errors.ts';
import { DIRECTIONS } from '../../model/finding.ts';
import { isObject } from '../../model/json.ts';
import { Comparer } from '../../schema/compare/comparer.ts';
import { SchemaDocument } from '../../schema/document.ts';
import { Sameness } from '../../schema/sameness.ts';
import { Schema } from '../../schema/schema.ts';
import { withoutExamples } from '../examples.ts';
import { type ContractKind, type SchemaRoot, WHOLE } from '../kind.ts';
import { RootWriter } from '../roots.ts';
import { skippedNotes } from '../subjects.ts';

const STRICT = { lenient: false };

export const jsonSchema: ContractKind = {
  read(document, name) {
    if (isObject(document) || typeof document === 'boolean') return document;
    throw new InputError(`${name} is not a JSON Schema: it must be an object or a boolean`);
  },
  stored: withoutExamples,
  subjects: () => [{ name: WHOLE }],
  compare(oldContent, newContent, options) {
    const [before, after] = [new SchemaDocument(oldContent, STRICT), new SchemaDocument(newContent, STRICT)];
    const sameness = new Sameness(before, after, false);
    const whole = (document: SchemaDocument) =>
      Schema.of([document.referenced('#') ?? document.inline(document.root, '#')]);
    const roots: SchemaRoot[] = [];
    for (const direction of options.direction ? [options.direction] : DIRECTIONS) {
      const out = new RootWriter(roots, { subject: WHOLE, location: direction });
      out.schemas(new Comparer(sameness, { direction }), whole(before), whole(after));
    }
    return { roots, skipped: () => skippedNotes(before.skipped, after.skipped) };
  },
};
