import { asObject, isObject, type Json, own } from '../../model/json.ts';
import { schemasOfSamples } from '../../schema/samples/schemas.ts';
import { standalone } from '../../schema/standalone.ts';
import type { BodyReader } from '../kind.ts';
import { toolsOf } from './catalog.ts';

export const subjectBodies: BodyReader = (oldContent, newContent, subject, direction) => {
  const sideOf = (content: Json) => {
    const catalog = asObject(content);
    const tool = toolsOf(catalog).find((each) => each.subject === subject);
    const raw = tool?.definition[`${direction}Schema`];
    const sampled = direction === 'output' ? asObject(own(asObject(catalog.results), subject)).shape : undefined;
    return { tool, declared: isObject(raw) ? [standalone(raw)] : undefined, sampled };
  };
  const [before, after] = [sideOf(oldContent), sideOf(newContent)];
  const samples = schemasOfSamples(before.sampled, after.sampled);
  // Like is compared with like; and what was seen in both outranks what was promised.
  if (samples.before.length > 0 && samples.after.length > 0 && after.tool) return samples;
  return { before: before.declared ?? samples.before, after: after.tool && (after.declared ?? samples.after) };
};
