import { dirname, resolve } from 'node:path';
import { diffCaptures } from '../../analysis/diff.ts';
import { compareContracts } from '../../contracts/compare.ts';
import { type GatepostSnapshot, gatepostSnapshotIn } from '../../contracts/gatepost.ts';
import { InputError } from '../../model/errors.ts';
import { type Json, jsonEqual } from '../../model/json.ts';
import { DEFAULT_LIMITS as limits } from '../../model/limits.ts';
import { captureFile, captureOfText } from '../../sources/file/capture.ts';
import { decodeText } from '../../text/decode.ts';
import { parseDocument } from '../../text/parse.ts';
import { stringifyJson } from '../../text/stringify.ts';
import { visible } from '../../text/visible.ts';
import { FolderFiles } from '../../workspace/files.ts';
import { EXIT, type GlobalOptions, print, type VerdictOptions } from '../output.ts';
import { reporting } from '../reports.ts';
import { resultOfDiff } from './diff.ts';

export interface SnapshotOptions extends GlobalOptions {
  schema: string;
  out: string;
  system: string;
  environment: string;
  server: string;
  approvedBy: string;
}

async function readValue(path: string): Promise<Json> {
  const { document } = await captureFile(path, { folder: process.cwd(), limits });
  return (await parseDocument(decodeText(document.bytes, path), path, limits)).value;
}

export async function readSnapshot(path: string): Promise<GatepostSnapshot> {
  const found = gatepostSnapshotIn(await readValue(path));
  if (!found)
    throw new InputError(
      `${path} is not a GatePOST snapshot: it needs "metadata" with "approved_at_epoch_ms", and "schema"`,
    );
  return found;
}

export async function snapshot(options: SnapshotOptions): Promise<number> {
  const { schema, out, system, environment, server, approvedBy } = options;
  const metadata = { system, environment, server, approved_by: approvedBy, approved_at_epoch_ms: Date.now() };
  await new FolderFiles(dirname(resolve(out))).write(
    resolve(out),
    `${stringifyJson({ metadata, schema: await readValue(schema) }, '  ')}\n`,
  );
  await print(options, { path: out }, () => [visible(`Wrote the snapshot ${out}`)]);
  return EXIT.clean;
}

/** As in GatePOST, any change exits 2. It is told in driftmend's terms where those have a word for it, and else by value. */
export function checkSnapshot(options: VerdictOptions & { snapshot?: string; schema?: string }): Promise<number> {
  return reporting(options, async () => {
    const { snapshot: approved, schema: live } = options;
    if (approved === undefined || live === undefined) throw new InputError('--snapshot and --schema go together');
    const [before, after] = [(await readSnapshot(approved)).schema, await readValue(live)];
    const request = { today: '', explain: options.explain };
    const [old, fresh] = [captureOfText(approved, stringifyJson(before)), captureOfText(live, stringifyJson(after))];
    const understood = await diffCaptures(old, fresh, { limits }, request).catch(() => undefined);
    const isSame = jsonEqual(before, after);
    const report =
      understood && (isSame || understood.findings.length > 0)
        ? understood
        : {
            kind: 'document' as const,
            ...(await compareContracts(
              { kind: 'document', content: before },
              { kind: 'document', content: after },
              request,
            )),
          };
    return { ...resultOfDiff(report, [approved, live], 'info'), exitCode: isSame ? EXIT.clean : EXIT.drift };
  });
}
