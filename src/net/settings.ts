import { z } from 'zod';
import { withoutPlaceholders } from '../text/placeholders.ts';
import { HEADER_NAME } from './templates.ts';

/** A URL of one of the schemes, which may hold placeholders or start with one. */
export function urlOf(...schemes: string[]) {
  const isValid = (template: string) => {
    const text = withoutPlaceholders(template.replace(/^\{\{[^{}]*\}\}/, `${schemes[0]}://host`), '1');
    return (
      schemes.some((scheme) => text.toLowerCase().startsWith(`${scheme}://`)) &&
      URL.canParse(text.replace(/\.1(?=[:/]|$)/, '.x'))
    );
  };
  return z.string().refine(isValid, `must be an ${schemes.map((scheme) => `${scheme}://`).join(' or ')} URL`);
}

export const httpUrl = urlOf('http', 'https');

/** YAML reads an unquoted `2` or `true` as such; where text is meant, they are text. */
export const scalarText = z.union([z.string(), z.number(), z.bigint(), z.boolean()], 'must be text').transform(String);

/** A variable gives text, also where a number is meant. */
export const numeric = (schema: z.ZodNumber) =>
  z.preprocess((value) => (typeof value === 'string' && value.trim() !== '' ? Number(value) : value), schema);

export const headerMap = z.record(
  z.string().regex(HEADER_NAME, 'is not a valid header name'),
  scalarText.refine((value) => !/[\r\n\0]/.test(value), 'must not contain a line break'),
);
