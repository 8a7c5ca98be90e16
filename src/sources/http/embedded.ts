import { detectKind } from '../../contracts/detect.ts';
import type { Limits } from '../../model/limits.ts';
import { parseIfJson } from '../../text/parse.ts';

/** Where Swagger UI, Redoc and Scalar are given a spec as an object, or as a text that holds one. */
const START = /(?:\b(?:spec|swaggerDoc|data|content)["']?\s*[:=]|Redoc\.init\()\s*(?=\{\s*"|")/g;
const SCRIPT = /<script[^>]*\sid=["']api-reference["'][^>]*>([^]*?)<\/script>/i;
const TOKEN = /"[^"\\]*(?:\\.[^"\\]*)*"|[{}]/g;
const MOST_TRIES = 30;

/** The JSON object or string that begins at an offset. */
function valueAt(text: string, start: number): string {
  let depth = 0;
  for (const { 0: token, index } of text.slice(start).matchAll(TOKEN)) {
    depth += Number(token === '{') - Number(token === '}');
    if (depth === 0) return text.slice(start, start + index + token.length);
  }
  return '';
}

const startsAsSpec = (text: string) => /^\s*\{[^]*"(?:openapi|swagger)"\s*:|^(?:openapi|swagger):/m.test(text);

/** The text of the OpenAPI document that a documentation page, or one of its scripts, holds. */
export function embeddedSpecIn(page: string, name: string, limits: Limits): string | undefined {
  const inScript = SCRIPT.exec(page)?.[1] ?? '';
  if (startsAsSpec(inScript)) return inScript;
  // A meta tag has `content=` too.
  const starts = [...page.matchAll(START)].filter(([start]) => !/^(?:content|data)=/.test(start));
  for (const { 0: start, index } of starts.slice(0, MOST_TRIES)) {
    const text = valueAt(page, index + start.length);
    const value = parseIfJson(text, name, limits) ?? null;
    if (typeof value === 'string' && startsAsSpec(value)) return value;
    if (detectKind(value) === 'openapi') return text;
  }
  return undefined;
}
