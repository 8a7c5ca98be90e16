import type { Direction } from '../../model/finding.ts';
import { asObject, asString, byCodeUnit, type Json, type JsonObject, own, sortedUnion } from '../../model/json.ts';
import { fieldOf } from '../../schema/compare/fields.ts';
import type { Schema } from '../../schema/schema.ts';
import { ANY, ARRAY, OBJECT } from '../../schema/types.ts';
import { matchesGlob } from '../../text/glob.ts';
import type { RootWriter } from '../roots.ts';
import type { SpecPair } from './context.ts';
import { HTTP_DIRECTED } from './rules.ts';
import type { Spec } from './spec.ts';

export interface Media {
  /** In lower case, without a charset. */
  type: string;
  essence: string;
  raw: JsonObject;
}

export function mediaOf(written: string, raw: JsonObject): Media {
  const [essence = '', ...parameters] = written
    .toLowerCase()
    .split(';')
    .map((piece) => piece.trim());
  const kept = parameters.filter((parameter) => parameter !== '' && !parameter.startsWith('charset='));
  return { type: [essence, ...kept.sort()].join('; '), essence, raw };
}

export function contentOf(spec: Spec, content: Json | undefined): Media[] {
  return Object.entries(asObject(content))
    .sort(([a], [b]) => byCodeUnit(a, b))
    .map(([type, raw]) => mediaOf(type, spec.object(raw)));
}

const isForm = ({ essence }: Media) =>
  essence === 'application/x-www-form-urlencoded' || essence.startsWith('multipart/');
const isText = (media: Media) => isForm(media) || /^text\/plain$|[/+]xml$/.test(media.essence);
const mayBeXml = ({ essence }: Media) => /xml$|\*$/.test(essence);
const syntaxOf = ({ essence }: Media) => essence.replace(/\/.*\+/, '/');

/** The new media type that stands for an old one, and whether a caller can be sure of that. */
function counterpart(
  before: Media,
  news: readonly Media[],
  olds: readonly Media[],
  direction: Direction,
): { after: Media; sure: boolean } | undefined {
  const exact = news.find(({ type }) => type === before.type);
  const inRange = news.find(({ essence }) => essence.includes('*') && matchesGlob(essence, before.essence));
  // A result may become more specific. A request may not, unless the old contract just did not say what it took.
  const ofRange =
    before.essence.includes('*') && (direction === 'output' || before.essence === '*/*')
      ? news.find(({ essence }) => matchesGlob(before.essence, essence))
      : undefined;
  const sure = exact ?? inRange ?? ofRange;
  if (sure) return { after: sure, sure: true };
  const fresh = news.filter((media) => !olds.some(({ type }) => type === media.type));
  const isPlain = (media: Media) => syntaxOf(media) === media.essence;
  const related =
    fresh.find(({ essence }) => essence === before.essence) ??
    fresh.find((media) => syntaxOf(media) === syntaxOf(before) && (isPlain(media) || isPlain(before)));
  return related && { after: related, sure: false };
}

function encodingOf(media: Media, field: string): string {
  const {
    contentType,
    style = 'form',
    explode = style === 'form',
  } = asObject(own(asObject(media.raw.encoding), field));
  return asString(contentType) ?? `${asString(style)}${explode === true && style !== 'deepObject' ? ', exploded' : ''}`;
}

function compareEncodings(
  out: RootWriter,
  direction: Direction,
  before: Media,
  after: Media,
  schemas: readonly Schema[],
): void {
  const stated = (media: Media) => Object.keys(asObject(media.raw.encoding));
  for (const field of sortedUnion(stated(before), stated(after))) {
    const [was, is] = [encodingOf(before, field), encodingOf(after, field)];
    const types = schemas.map(({ shapes }) =>
      shapes.reduce((all, shape) => all | (fieldOf(shape, field, direction)?.schema.types ?? 0), 0),
    );
    // A style says how to write an array or an object; a media type applies to any value.
    const affected = `${was}${is}`.includes('/') ? ANY : ARRAY | OBJECT;
    const acceptsAsBefore = was
      .split(/,\s*/)
      .every((old) => is.split(/,\s*/).some((range) => range.includes('/') && matchesGlob(range, old)));
    if (was === is || acceptsAsBefore || !types.every((each) => each & affected)) continue;
    // A `deepObject` that is newly stated may just put on record what was always so.
    const isCertain = affected !== ANY && (stated(before).includes(field) || !is.startsWith('deepObject'));
    const rule = isCertain ? HTTP_DIRECTED.styleChanged : HTTP_DIRECTED.mediaTypeChanged;
    out.change(rule[direction], { step: field, before: was, after: is, site: `encoding ${field}` });
  }
}

/** Compares the media types of two bodies, and the schemas of those that match. `label` names the body's role. */
export function compareContent(
  out: RootWriter,
  specs: SpecPair,
  direction: Direction,
  label: string,
  olds: readonly Media[],
  news: readonly Media[],
): void {
  const matched = new Set<Media>();
  for (const before of olds) {
    const match = counterpart(before, news, olds, direction);
    if (!match) {
      out.change(HTTP_DIRECTED.mediaTypeRemoved[direction], { before: before.type, site: label });
      continue;
    }
    const { after } = match;
    matched.add(after);
    if (!match.sure)
      out.change(HTTP_DIRECTED.mediaTypeChanged[direction], { before: before.type, after: after.type, site: label });
    for (const key of ['schema', 'itemSchema']) {
      const oldSchema = specs.before.schema(before.raw[key], label);
      const newSchema = specs.after.schema(after.raw[key], label);
      out.schemas(
        specs.comparer(direction, direction === 'input' && isText(after), mayBeXml(after)),
        oldSchema,
        newSchema,
      );
      if (key === 'schema' && isForm(after)) compareEncodings(out, direction, before, after, [oldSchema, newSchema]);
    }
  }
  for (const after of news) {
    if (!matched.has(after)) out.change(HTTP_DIRECTED.mediaTypeAdded[direction], { after: after.type, site: label });
  }
}
