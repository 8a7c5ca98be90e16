import { formatOf } from '../../contracts/formats.ts';
import { loadKind } from '../../contracts/registry.ts';
import { InputError } from '../../model/errors.ts';
import { DEFAULT_LIMITS } from '../../model/limits.ts';
import { parseDocument, startsAsJson } from '../../text/parse.ts';
import { canonicalJson } from '../../text/stringify.ts';
import { serversIn } from '../../workspace/import/server-list.ts';
import { isShared, type Workspace } from '../../workspace/workspace.ts';

/** A text that was sent in place of a file, and how to keep it as one. A collection is kept without its credentials. */
export async function pastedDocument(text: string, name: string, { files }: Workspace) {
  if (!/[\n{<]/.test(text.trim())) throw new InputError('that is neither a URL, a curl command nor the text of a file');
  const { value = null } = (await parseDocument(text, 'the text', DEFAULT_LIMITS).catch(() => undefined)) ?? {};
  if (serversIn(value))
    throw new InputError('the text lists MCP servers. Import it instead, which adds a target for each');
  const otherExtension = text.trimStart().startsWith('<') ? 'xml' : 'txt';
  const path = `contracts/${name}.${startsAsJson(text) ? 'json' : otherExtension}`;
  const kept =
    formatOf(value)?.kind === 'postman' ? canonicalJson((await loadKind('postman')).stored?.(value), '  ') : text;
  const write = async (workspace: Workspace) => {
    if (isShared(workspace))
      throw new InputError("a cluster's nodes cannot share a pasted file. Give a URL at which it is published");
    if (await files.read(path)) throw new InputError(`there is already a file ${path}. Choose another name`);
    await workspace.files.write(path, kept);
  };
  return {
    given: {
      document: { bytes: Buffer.from(text), name: 'the text', uri: `request:${path}` },
      source: { type: 'file', path },
    },
    file: { path, write },
  };
}
