import type { FieldUse } from '../model/usage.ts';
import { matchesGlob } from './glob.ts';

const STEP = /\[("(?:[^"\\]|\\.)*")\]|\[\d*\]|[^.[\]]+/g;
const PLAIN_NAME = /^[^\s.[\]"$]+$/;
/** At the end of a path, it leaves out what is in the field. */
const ALONE = '$';

function unquoted(quoted: string): string {
  try {
    return JSON.parse(quoted);
  } catch {
    return quoted;
  }
}

/** The names in a path such as `data[].owner["e.mail"]` or `filter[status]`. Lists and positions in them are left out. */
export function namesIn(path: string): string[] {
  return [...path.matchAll(STEP)].flatMap(([step, quoted]) => {
    if (quoted !== undefined) return unquoted(quoted);
    return step.startsWith('[') ? [] : step;
  });
}

/** Reads a path of `reads` or `sends`. */
export function parseFieldPath(path: string): Pick<FieldUse, 'names' | 'isWhole'> {
  if (path === '*' || path === ALONE) return { names: [], isWhole: true };
  const isAlone = path.endsWith(ALONE);
  return { names: namesIn(isAlone ? path.slice(0, -1) : path), isWhole: !isAlone };
}

export function formatFieldPath({ names, isWhole }: Pick<FieldUse, 'names' | 'isWhole'>): string {
  const steps = names.map((name) => (PLAIN_NAME.test(name) ? `.${name}` : `[${JSON.stringify(name)}]`));
  return steps.join('').replace(/^\./, '') + (isWhole ? '' : ALONE);
}

/** A name in a path matches in any letter case, as a header's does, and may have a `*`. */
export const matchesName = (pattern: string, name: string): boolean =>
  matchesGlob(pattern.toLowerCase(), name.toLowerCase());

const withoutLists = (path: string) => path.replaceAll('[]', '').replace(/^\./, '');

/** Whether a pattern of `samples.redact` names a path, or an object that holds it. */
export function coversPath(written: string, path: string): boolean {
  const [pattern, plain] = [withoutLists(written), withoutLists(path)];
  return matchesGlob(pattern, plain) || matchesGlob(`${pattern}.*`, plain);
}
