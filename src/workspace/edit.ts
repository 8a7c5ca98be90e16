import { isMap, isSeq, visit } from 'yaml';
import { InputError } from '../model/errors.ts';
import type { JsonObject } from '../model/json.ts';
import { decodeText } from '../text/decode.ts';
import { DATA_FOLDER, type Workspace } from './workspace.ts';
import { YamlFile } from './yaml-file.ts';

const STARTER = `# What driftmend watches. Add a target with: driftmend add NAME URL
version: 1

defaults:
  # How often \`driftmend serve\` checks each target.
  schedule: "*/15 * * * *"

targets: {}
`;

/** Keeps the data folder and `.env` out of git. */
export async function ignorePrivateFiles({ localFiles: files }: Workspace): Promise<void> {
  const existing = decodeText((await files.read('.gitignore')) ?? new Uint8Array(), '.gitignore');
  const listed = existing.split(/\r?\n/).map((line) => line.trim().replace(/^\/|\/$/g, ''));
  const missing = [`${DATA_FOLDER}/`, '.env'].filter((entry) => !listed.includes(entry.replace(/\/$/, '')));
  if (missing.length > 0)
    await files.write('.gitignore', `${existing.replace(/(?<=[^\n])$/, '\n')}${missing.join('\n')}\n`);
}

export async function readConfigFile({ files, configFile }: Workspace): Promise<YamlFile | undefined> {
  const bytes = await files.read(configFile);
  return bytes && new YamlFile(configFile, bytes);
}

export const starterConfig = ({ configFile }: Workspace): YamlFile => new YamlFile(configFile, Buffer.from(STARTER));

/** The nearest valid name, which is empty when the text has no letter or digit of ASCII. */
export const validName = (text: string): string =>
  text
    .normalize('NFKD')
    .replace(/\p{M}/gu, '')
    .toLowerCase()
    .replace(/[^a-z0-9_]+/g, '-')
    .replace(/^[-_]+|-+$/g, '');

/** Adds a target to the file in memory, and leaves its comments and its other targets as they are. */
export function addTarget({ document, name: fileName }: YamlFile, name: string, target: JsonObject): void {
  if (document.hasIn(['targets', name]))
    throw new InputError(`${fileName} already has a target named "${name}". Choose another name`);
  const targets = document.get('targets');
  if (!isMap(targets) || targets.items.length === 0) document.set('targets', document.createNode({}));
  const node = document.createNode(target);
  visit(node, (_, inner) => {
    if (isSeq(inner)) inner.flow = true;
  });
  document.setIn(['targets', name], node);
}
