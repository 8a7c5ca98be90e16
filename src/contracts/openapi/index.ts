import { InputError } from '../../model/errors.ts';
import { asObject, isObject } from '../../model/json.ts';
import { SINGLE } from '../../schema/rules.ts';
import { withoutExamples } from '../examples.ts';
import type { ContractKind, SchemaRoot } from '../kind.ts';
import { RootWriter } from '../roots.ts';
import { skippedNotes } from '../subjects.ts';
import { SpecPair } from './context.ts';
import { compareOperations } from './operations.ts';
import { routingOf } from './servers.ts';
import { Spec } from './spec.ts';

export const openapi: ContractKind = {
  read(document, name) {
    const root = asObject(document);
    if (root.openapi === undefined && root.swagger === undefined) {
      throw new InputError(`${name} is not an OpenAPI document: it has neither "openapi" nor "swagger"`);
    }
    if (![root.paths, root.webhooks, root['x-webhooks'], root.components].some(isObject)) {
      throw new InputError(`${name} has no "paths", "webhooks" or "components". Was it cut short?`);
    }
    return document;
  },
  stored: withoutExamples,
  subjects: (content) => new Spec(content).operations().map(({ subject }) => ({ name: subject })),
  routing: (content) => routingOf(new Spec(content)),
  compare(oldContent, newContent) {
    const specs = new SpecPair(new Spec(oldContent), new Spec(newContent));
    const roots: SchemaRoot[] = [];
    const out = new RootWriter(roots);
    const [oldInfo, newInfo] = [asObject(specs.before.root.info), asObject(specs.after.root.info)];
    out.metadata('version', oldInfo.version, newInfo.version);
    for (const key of ['title', 'description']) out.text(SINGLE.proseChanged, key, oldInfo[key], newInfo[key]);
    compareOperations(out, specs);
    return { roots, skipped: () => skippedNotes(specs.before.document.skipped, specs.after.document.skipped) };
  },
};
