import { z } from 'zod';

/** The config schemas of what every HTTP setting is made of. */
export const httpUrl = z
  .string()
  .refine((text) => /^https?:\/\/./i.test(text) && URL.canParse(text), 'must be an http:// or https:// URL');

/** YAML reads an unquoted `2` or `true` as such; where text is meant, they are text. */
export const scalarText = z.union([z.string(), z.number(), z.bigint(), z.boolean()], 'must be text').transform(String);

export const headerMap = z.record(
  z.string().regex(/^[\w!#$%&'*+.^`|~-]+$/, 'is not a valid header name'),
  scalarText.refine((value) => !/[\r\n\0]/.test(value), 'must not contain a line break'),
);

export const allowList = z.array(z.string().min(1));
