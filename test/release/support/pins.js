import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const FOLDER = fileURLToPath(new URL('../pins', import.meta.url));

/** Each release that has been pinned. */
export const PINS = readdirSync(FOLDER).map((version) => {
  const path = (name) => join(FOLDER, version, name);
  const text = (name) => readFileSync(path(name), 'utf8');
  const json = (name) => JSON.parse(text(name));
  return { version, path, text, json, inputs: json('inputs.json') };
});
