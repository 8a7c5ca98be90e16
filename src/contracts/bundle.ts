import { asObject, isObject, type Json, type JsonObject, mapValues, setOwn } from '../model/json.ts';
import { escapePointer, followPointer, indexIdentifiers, pointerKeys } from '../schema/document.ts';
import { DATA_KEYWORDS, NAME_MAPS } from '../schema/sameness.ts';

/** Where a contract keeps what it referred to in other files. */
export const BUNDLE_KEY = 'x-driftmend-bundle';

/** Gives another file of the contract, or says why it is left out. */
export type LoadPart = (uri: string) => Promise<{ value: Json } | { skipped: string }>;

const EXTERNAL_REF = /\$ref["']?\s*:\s*["']?[^#"'\s]/;

/** A cheap test on the text, which spares single-file contracts the walk. */
export const mayReferToOtherFiles = (text: string): boolean => EXTERNAL_REF.test(text);

interface Reference {
  holder: JsonObject;
  key: string;
  base: string;
}

function collect(
  value: Json | undefined,
  base: string,
  holdsNames: boolean,
  seen: Set<Json>,
  found: Reference[],
): void {
  if (typeof value !== 'object' || value === null || seen.has(value)) return;
  seen.add(value);
  if (Array.isArray(value)) {
    for (const item of value) collect(item, base, false, seen, found);
    return;
  }
  for (const [key, item] of Object.entries(value)) {
    // Strictly a map of names cannot be a reference, but bundlers follow one.
    if (key === '$ref' && typeof item === 'string') found.push({ holder: value, key, base });
    else if (holdsNames) collect(item, base, false, seen, found);
    else if (key === 'discriminator') {
      const holder = asObject(asObject(item).mapping);
      for (const [name, target] of Object.entries(holder)) {
        if (typeof target === 'string' && /[#/]|\.(?:json|ya?ml)$/.test(target))
          found.push({ holder, key: name, base });
      }
    } else if (!DATA_KEYWORDS.has(key) && key !== 'example' && key !== 'examples') {
      collect(item, base, NAME_MAPS.has(key), seen, found);
    }
  }
}

/** A file's name as seen from the main one, so that a contract is the same wherever it is kept or served. */
function relativeName(target: URL, main: URL): string {
  if (target.origin !== main.origin) return target.origin + target.pathname;
  const from = main.pathname.split('/').slice(0, -1);
  const to = target.pathname.split('/');
  const shared = from.findIndex((segment, index) => segment !== to[index]);
  const common = shared === -1 ? from.length : shared;
  return decodeURI([...from.slice(common).map(() => '..'), ...to.slice(common)].join('/')) + target.search;
}

/** Keeps of a file only the pieces that are referred to. */
function pruned(value: Json, pointers: readonly string[][]): Json {
  if (!isObject(value) || pointers.some((keys) => keys.length === 0)) return value;
  const kept = Object.entries(value).flatMap(([key, item]): [string, Json][] => {
    const inner = pointers.filter((keys) => keys[0] === key).map((keys) => keys.slice(1));
    return inner.length > 0 ? [[key, pruned(item, inner)]] : [];
  });
  return Object.fromEntries(kept);
}

/** Makes a contract that is split over several files into one, in place. Returns notes on what was left out. */
export async function bundle(root: JsonObject, uri: string, load: LoadPart): Promise<string[]> {
  const main = new URL(uri);
  const ownIds = indexIdentifiers(root).targets;
  const files: JsonObject = {};
  const pointers = new Map<string, string[][]>();
  const notes = new Set<string>();
  const seen = new Set<Json>();
  const references: Reference[] = [];
  collect(root, uri, false, seen, references);

  for (const { holder, key, base } of references) {
    const ref = holder[key];
    if (typeof ref !== 'string' || (base === uri && ref.startsWith('#')) || !URL.canParse(ref, base)) continue;
    const target = new URL(ref, base);
    const fragment = target.hash.slice(1);
    target.hash = '';
    const [written = ''] = ref.split('#');
    if (written !== '' && [...ownIds.keys()].some((id) => id === written || id.endsWith(`/${written}`))) continue;
    if (target.origin === main.origin && target.pathname === main.pathname) {
      setOwn(holder, key, `#${fragment}`);
      continue;
    }
    const part = await load(target.href);
    if ('skipped' in part) {
      notes.add(`the reference ${ref} was not followed: ${part.skipped}`);
      continue;
    }
    const name = relativeName(target, main);
    const isAnchor = fragment !== '' && !fragment.startsWith('/');
    const pointer = isAnchor ? '' : fragment;
    setOwn(files, name, part.value);
    pointers.set(name, [...(pointers.get(name) ?? []), pointerKeys(pointer)]);
    setOwn(holder, key, isAnchor ? `#${fragment}` : `#/${BUNDLE_KEY}/${escapePointer(name)}${pointer}`);
    // Every reference in a bundled file is rewritten against the root, so the file must not set a base of its own.
    if (isObject(part.value)) delete part.value.$id;
    collect(followPointer(part.value, pointer), target.href, false, seen, references);
  }
  if (pointers.size > 0) root[BUNDLE_KEY] = mapValues(files, (value, name) => pruned(value, pointers.get(name) ?? []));
  return [...notes];
}
