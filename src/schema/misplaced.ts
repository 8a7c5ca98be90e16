import { asArray, asString, type Json } from '../model/json.ts';
import type { Part } from './part.ts';
import { ANY, ARRAY, NUMBER, OBJECT, STRING, TYPE_NAMES, type TypeSet, typeOfValue } from './types.ts';

const all = (types: TypeSet, ...keywords: string[]) => keywords.map((keyword) => [keyword, types] as const);

const APPLIES_TO = new Map([
  ...all(STRING, 'minLength', 'maxLength', 'pattern'),
  ...all(NUMBER, 'minimum', 'maximum', 'multipleOf'),
  ...all(ARRAY, 'items', 'minItems', 'maxItems'),
  ...all(OBJECT, 'properties', 'required', 'minProperties', 'maxProperties'),
]);

/** Whether an API's author wrote a keyword beside a type that it says nothing about, such as `maxLength` on a number. */
export function isMisplaced({ keywords, document }: Part, keyword: string): boolean {
  const types = document.dialect.lenient ? (TYPE_NAMES.get(asString(keywords.type) ?? '') ?? ANY) : ANY;
  if (keyword !== 'enum') return !((APPLIES_TO.get(keyword) ?? ANY) & types);
  // On a text its values have lost their quotes, and on a list they are those of the items. Both are read so.
  return !(types & (STRING | ARRAY)) && !asArray(keywords.enum).some((value) => typeOfValue(value) & types);
}

export function misplacedIn(parts: readonly Part[]): Map<string, Json> {
  const found = new Map<string, Json>();
  for (const part of parts)
    for (const keyword in part.keywords)
      if (isMisplaced(part, keyword)) found.set(keyword, part.keywords[keyword] ?? null);
  return found;
}
