import type { Json } from '../model/json.ts';

/** The keys under which a mapping finds the body. `$states.result` names a variable, and a field in that. */
export const keysOfRoot = (root: string | undefined): string[] =>
  root === undefined ? [] : /^\$\w/.test(root) ? root.split('.') : [root];

export const underRoot = (body: Json, root: string | undefined): Json =>
  keysOfRoot(root).reduceRight((inner, key) => Object.fromEntries([[key, inner]]), body);
