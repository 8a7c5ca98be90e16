import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

/** Node looks for a package in every parent folder, `/tmp/node_modules` too. This ends that search at `folder`, with nothing found. */
export function hidePackageAbove(folder, name) {
  mkdirSync(join(folder, 'node_modules', name), { recursive: true });
  writeFileSync(join(folder, 'node_modules', name, 'package.json'), JSON.stringify({ exports: './absent.js' }));
}
