import { getOrInsert } from '../../collections/maps.ts';
import { Spec } from '../../contracts/openapi/spec.ts';
import { asObject, asString, isObject, type Json, type JsonObject } from '../../model/json.ts';
import type { DeclaredSighting, Sighting } from '../../model/notice.ts';
import { lastSegment } from '../../schema/document.ts';
import { DATA_KEYWORDS, NAME_MAPS } from '../../schema/sameness.ts';
import { textOf, valueAt } from '../../text/placeholders.ts';
import { readHeaderDate } from '../dates.ts';
import { declaredSighting, reachingRoots } from './text.ts';

/** The extensions in which vendors put each fact. */
const EXTENSIONS = {
  sunsetAt: [
    'x-sunset',
    'x-sunset-date',
    'x-sunsetDate',
    'x-removal-date',
    'x-end-of-life',
    'x-github.removalDate',
    'x-deprecation.sunset',
  ],
  deprecatedAt: [
    'x-deprecated-at',
    'x-deprecation-date',
    'x-deprecated-since',
    'x-github.deprecationDate',
    'x-deprecation.date',
  ],
  successor: ['x-successor', 'x-replaced-by', 'x-deprecation.successor'],
  reason: ['x-deprecated-reason', 'x-deprecation-reason', 'x-deprecation-notice', 'x-deprecation-message'],
};

function stated(holder: JsonObject, fact: keyof typeof EXTENSIONS): { path: string; text: string } | undefined {
  for (const path of EXTENSIONS[fact]) {
    const value = valueAt(holder, path);
    if (value !== undefined && value !== null && value !== false && value !== '') return { path, text: textOf(value) };
  }
  return undefined;
}

const hasExtension = (holder: JsonObject) => Object.keys(holder).some((key) => key.startsWith('x-'));
const isMarked = (holder: JsonObject) =>
  holder.deprecated === true ||
  holder['x-deprecated'] === true ||
  (hasExtension(holder) && stated(holder, 'sunsetAt') !== undefined);

function sightingOf(holder: JsonObject, place: Pick<Sighting, 'key' | 'subjects' | 'path'>): DeclaredSighting {
  const sunset = stated(holder, 'sunsetAt');
  const sunsetAt = sunset && readHeaderDate(sunset.text);
  const facts = {
    sunsetAt,
    unreadableDate: sunsetAt === undefined ? sunset?.text : undefined,
    deprecatedAt: readHeaderDate(stated(holder, 'deprecatedAt')?.text ?? ''),
    successor: stated(holder, 'successor')?.text,
  };
  const text = stated(holder, 'reason')?.text ?? asString(holder.description) ?? '';
  return declaredSighting(
    { ...place, declaration: holder },
    sunset ? `${sunset.path}: ${sunset.text}` : 'deprecated',
    text,
    facts,
  );
}

/** Deprecated operations, and the deprecated parameters, headers, fields and schemas that operations reach. */
export function declaredInOpenApi(content: Json): DeclaredSighting[] {
  const spec = new Spec(content);
  const operations = spec.operations();
  const subjects = new Set(operations.map(({ subject }) => subject));
  /** For each reference, the operations and references that use it. */
  const users = new Map<string, Set<string>>();
  const marks: { owner: string; path: string; holder: JsonObject }[] = [];

  const walk = (value: Json | undefined, owner: string, names: readonly string[], holdsNames: boolean): void => {
    if (Array.isArray(value)) for (const item of value) walk(item, owner, names, false);
    if (!isObject(value)) return;
    const here = !holdsNames && typeof value.in === 'string' && typeof value.name === 'string' ? [value.name] : names;
    if (!holdsNames && here.length > 0 && isMarked(value)) marks.push({ owner, path: here.join('.'), holder: value });
    if (!holdsNames && typeof value.$ref === 'string') getOrInsert(users, value.$ref, () => new Set()).add(owner);
    for (const key in value) {
      const item = value[key];
      if (typeof item !== 'object') continue;
      if (holdsNames) walk(item, owner, [...here, key], false);
      else if (key === 'responses')
        for (const response of Object.values(asObject(item))) walk(response, owner, here, false);
      else if (!DATA_KEYWORDS.has(key) && !key.startsWith('x-') && !key.startsWith('example'))
        walk(item, owner, here, NAME_MAPS.has(key));
    }
  };
  for (const { subject, raw, pathItem } of operations) walk([raw, pathItem.parameters ?? null], subject, [], false);
  for (const ref of users.keys()) walk(spec.document.resolve(ref)?.raw, ref, [lastSegment(ref)], false);

  const isWholeApiMarked = isMarked(asObject(spec.root.info));
  return [
    ...(isWholeApiMarked
      ? [sightingOf({ ...asObject(spec.root.info), description: null }, { key: '', subjects: [...subjects] })]
      : []),
    ...operations.flatMap(({ subject, raw, pathItem }) => {
      const holder = [raw, pathItem].find(isMarked);
      return holder ? sightingOf(holder, { key: subject, subjects: [subject] }) : [];
    }),
    ...marks.map(({ owner, path, holder }) =>
      sightingOf(holder, {
        key: `${owner} ${path}`,
        path,
        subjects: reachingRoots(owner, users, (node) => subjects.has(node)),
      }),
    ),
  ];
}
