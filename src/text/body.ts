import { InputError } from '../model/errors.ts';
import type { Json } from '../model/json.ts';
import type { Limits } from '../model/limits.ts';
import { refuseLeftovers } from './decode.ts';
import { parseJson, type RecordSyntax } from './parse.ts';

const BY_MEDIA_TYPE: readonly (readonly [RecordSyntax, RegExp])[] = [
  ['csv', /\/(?:x-)?(?:csv|comma-separated-values)$/],
  ['tsv', /\/(?:tsv|tab-separated-values)$/],
  ['json-lines', /[/+](?:x-)?(?:ndjson|jsonl|jsonlines|json-lines)$/],
];
const BY_EXTENSION: readonly (readonly [RecordSyntax, RegExp])[] = [
  ['csv', /\.csv(?:\.gz)?$/i],
  ['tsv', /\.tsv(?:\.gz)?$/i],
  ['json-lines', /\.(?:jsonl|ndjson)(?:\.gz)?$/i],
];
const PAGE = /<(?:!doctype html|html|head[\s>]|body[\s>])/i;
const PAGE_START = 2000;

const declaredBy = (rows: typeof BY_MEDIA_TYPE, text = '') => rows.find(([, pattern]) => pattern.test(text))?.[0];

/** An HTML page is no XML here: where data was expected, it is a login or an error page. */
function isXml(text: string, mediaType: string | undefined): boolean {
  const start = text.slice(0, PAGE_START).trimStart();
  const [root = ''] = /<(?:!doctype html|[^?!][^>]*>?)/i.exec(start.replace(/<!--[^]*?-->/g, '')) ?? [];
  if (!start.startsWith('<') || start.startsWith('<<') || PAGE.test(root) || mediaType === 'image/svg+xml')
    return false;
  return start.startsWith('<?xml') || !mediaType?.endsWith('html');
}

export const declaredSyntax = (mediaType: string | undefined): RecordSyntax | undefined =>
  declaredBy(BY_MEDIA_TYPE, mediaType);

/** XML shows itself. A table does not, so the media type or the end of the path must say so. */
export function recordSyntaxOf(text: string, mediaType: string | undefined, path: string): RecordSyntax | undefined {
  if (/^\s*</.test(text)) return isXml(text, mediaType) ? 'xml' : undefined;
  const syntax = declaredSyntax(mediaType) ?? declaredBy(BY_EXTENSION, path);
  // An error often comes as JSON, whatever was asked for.
  return syntax !== 'json-lines' && /^\s*(?:\{\s*["}]|\[\s*[{\]])/.test(text) ? undefined : syntax;
}

export async function parseRecords(syntax: RecordSyntax, text: string, name: string, limits: Limits): Promise<Json> {
  if (syntax === 'xml') return (await import('./xml.ts')).parseXml(text, name, limits);
  if (syntax !== 'json-lines') {
    if (text.trim() === '') throw new InputError(`${name} is empty`);
    refuseLeftovers(text, name, text.startsWith('```') ? 'all' : 'conflicts');
    return (await import('./csv.ts')).parseTable(text, name, syntax === 'tsv' ? '\t' : ',');
  }
  if (text.trim() === '') return [];
  const value = await parseJson(text, name, limits);
  return Array.isArray(value) ? value : [value];
}
