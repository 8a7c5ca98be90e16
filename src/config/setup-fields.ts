import { z } from 'zod';
import { expression } from '../mapping/settings.ts';
import { scalarText } from '../net/settings.ts';

const FIELD = {
  name: z.string().regex(/^[A-Za-z_]\w*$/, 'is not a valid name: use letters, digits and "_"'),
  label: z.string().optional(),
  required: z.boolean().default(true),
  /** Earlier fields that must have a value before this one can be offered. */
  dependsOn: z.array(z.string()).default([]),
};

const pattern = z.string().refine((source) => {
  try {
    return Boolean(new RegExp(source));
  } catch {
    return false;
  }
}, 'is not a valid regular expression');

const options = z.union([
  z.array(z.union([scalarText, z.strictObject({ value: scalarText, label: z.string() })])),
  z.strictObject({ probe: z.string().min(1), value: expression }),
]);

const field = z.discriminatedUnion('type', [
  z.strictObject({ type: z.enum(['text', 'secret']), ...FIELD, pattern: pattern.optional() }),
  z.strictObject({ type: z.literal('checkbox'), ...FIELD }),
  z.strictObject({ type: z.enum(['select', 'multiselect']), ...FIELD, options }),
]);

export const setupFields = z.array(field).superRefine((fields, context) => {
  for (const [index, { name, dependsOn }] of fields.entries()) {
    const earlier = fields.slice(0, index).map((each) => each.name);
    if (earlier.includes(name))
      context.addIssue({ code: 'custom', path: [index, 'name'], message: 'is the name of an earlier field' });
    if (!dependsOn.every((other) => earlier.includes(other)))
      context.addIssue({ code: 'custom', path: [index, 'dependsOn'], message: 'must name earlier fields' });
  }
});

export type SetupField = z.output<typeof field>;
