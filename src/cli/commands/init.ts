import { InputError } from '../../model/errors.ts';
import { ignorePrivateFiles, starterConfig } from '../../workspace/edit.ts';
import { openWorkspace } from '../../workspace/workspace.ts';
import { EXIT, type GlobalOptions, print } from '../output.ts';

const SCHEMA = './node_modules/driftmend/dist/schema.json';

export async function init(options: GlobalOptions): Promise<number> {
  const workspace = await openWorkspace(options.config, process.env);
  const { files, configFile } = workspace;
  if (await files.read(configFile)) throw new InputError(`${configFile} already exists, and was left as it is`);
  // Where driftmend is one of the project's own dependencies, editors can complete the file.
  const modeline = (await files.read(SCHEMA)) ? `# yaml-language-server: $schema=${SCHEMA}\n` : '';
  await files.write(configFile, modeline + starterConfig(workspace).toString());
  await ignorePrivateFiles(workspace);
  await print(options, { config: configFile }, () => [
    `Wrote ${configFile}. Next, add what you depend on:`,
    '',
    '  driftmend add billing https://vendor.example/openapi.yaml',
    '  driftmend add partner specs/partner.json',
    '  driftmend add search -- node server.js',
  ]);
  return EXIT.clean;
}
