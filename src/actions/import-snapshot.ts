import { isUrl, readCapture } from '../analysis/one-off.ts';
import { editConfig } from '../config/add.ts';
import { type GatepostSnapshot, isStdioContract, sampledCallsIn } from '../contracts/gatepost.ts';
import { snapshotOf } from '../contracts/read.ts';
import { InputError } from '../model/errors.ts';
import { asString, type JsonObject } from '../model/json.ts';
import { DEFAULT_LIMITS } from '../model/limits.ts';
import { captureOfText } from '../sources/file/capture.ts';
import { decodeText } from '../text/decode.ts';
import { stringifyJson } from '../text/stringify.ts';
import { baselinePath, formatBaseline } from '../workspace/baseline.ts';
import { addTarget } from '../workspace/edit.ts';
import { escapeVariables } from '../workspace/variables.ts';
import type { Workspace } from '../workspace/workspace.ts';

/** GatePOST's `server` is any text, but often the address. */
export function sourceInSnapshot({ metadata, schema }: GatepostSnapshot): JsonObject | undefined {
  const url = asString(metadata.server) ?? '';
  return isUrl(url) ? { type: isStdioContract(schema) ? 'mcp' : 'http', url: escapeVariables(url) } : undefined;
}

/** Writes a GatePOST snapshot as a baseline, with who approved it and when. A target is added where there is a source and none yet. */
export async function importSnapshot(
  workspace: Workspace,
  name: string,
  snapshot: GatepostSnapshot,
  source: JsonObject | undefined,
) {
  const path = baselinePath(name);
  const { metadata, schema } = snapshot;
  const contract = await snapshotOf(
    await readCapture(captureOfText('the snapshot', stringifyJson(schema)), { limits: DEFAULT_LIMITS }),
  );
  const at = new Date(Number(metadata.approved_at_epoch_ms));
  if (Number.isNaN(at.getTime())) throw new InputError("the snapshot's approved_at_epoch_ms is not a time");
  const origin = ['system', 'environment'].flatMap((key) => asString(metadata[key]) ?? []).join(', ');
  const approval = {
    by: asString(metadata.approved_by) ?? 'unknown',
    at: at.toISOString(),
    note: `Imported from GatePOST (${origin})`,
  };

  const text = formatBaseline({ ...contract, approval });
  const existing = await workspace.files.read(path);
  if (existing && decodeText(existing, path) !== text)
    throw new InputError(`${path} exists, and was left as it is. Choose another name`);

  const calls = source?.type === 'mcp' ? sampledCallsIn(snapshot) : [];
  const { result: existed, save } = await editConfig(workspace, (file) => {
    const exists = file.document.hasIn(['targets', name]);
    // From a URL, JSON of no known kind would be taken as a sample, and GatePOST compares it by value.
    if (source && !exists)
      addTarget(file, name, {
        source: { ...source, ...(calls.length > 0 && { calls: escapeVariables(calls) }) },
        ...(contract.kind === 'document' && { kind: 'document' }),
      });
    return exists;
  });
  await workspace.files.write(path, text);
  const isAdded = source !== undefined && !existed;
  if (isAdded) await save();
  return { path, isAdded, hasTarget: isAdded || existed };
}
