import { callsToVendor, recordCalls } from '../../actions/traffic.ts';
import { recentTraffic } from '../../check/notices/collect.ts';
import type { ResolvedInstance } from '../../config/instance.ts';
import { selectInstances } from '../../config/select.ts';
import { addUses } from '../../config/uses.ts';
import { matchesSubject } from '../../contracts/findings/policy.ts';
import { callsInHar } from '../../lifecycle/har.ts';
import { InputError } from '../../model/errors.ts';
import { sortedUnion } from '../../model/json.ts';
import type { TrafficRecord } from '../../model/notice.ts';
import { subjectOfEntry } from '../../model/usage.ts';
import { indent, type Style } from '../../report/text/style.ts';
import { captureFile } from '../../sources/file/capture.ts';
import { decodeText } from '../../text/decode.ts';
import { parseJson } from '../../text/parse.ts';
import { plural, visible } from '../../text/visible.ts';
import { EXIT, type GlobalOptions, print } from '../output.ts';
import { type Session, withSession } from '../session.ts';

export interface TrafficOptions extends GlobalOptions {
  import?: string;
  host?: string[];
  writeUses?: boolean;
}

async function importHar(
  path: string,
  instance: ResolvedInstance,
  hosts: readonly string[],
  { outlines, store }: Session,
): Promise<string> {
  const { limits, signals } = instance.settings;
  const { document } = await captureFile(path, { folder: process.cwd(), limits });
  const all = callsInHar(
    await parseJson(decodeText(document.bytes, path), path, limits),
    path,
    signals.flatMap(({ header }) => header ?? []),
  );
  const outline = await outlines.of(instance);
  const calls = callsToVendor(instance, all, outline, hosts);
  if (calls.length === 0 || !store) {
    const seen =
      sortedUnion(all.map(({ url }) => new URL(url).host))
        .slice(0, 10)
        .join(', ') || 'none';
    throw new InputError(
      `${path} has no call to the vendor of ${instance.id}. Its hosts are: ${seen}. Name one with --host`,
    );
  }
  const { subjects } = await recordCalls(instance, calls, outline, store);
  return `Imported ${plural(calls.length, 'call')} to ${plural(subjects, 'subject')}, and left out ${all.length - calls.length} to other hosts.`;
}

/** Adds the called subjects of the baseline to `uses`. What was listed, also by inheritance, stays. */
async function writeUses(
  instance: ResolvedInstance,
  records: readonly TrafficRecord[],
  { workspace, outlines }: Session,
): Promise<string> {
  const { subjects } = await outlines.of(instance);
  const listed = instance.settings.uses ?? [];
  const fresh = subjects.filter(
    (subject) =>
      records.some((record) => record.subject === subject) &&
      !listed.some((entry) => matchesSubject(subjectOfEntry(entry), subject)),
  );
  if (fresh.length === 0)
    return `Nothing to add: the "uses" of ${instance.id} already lists every called operation that is in its baseline.`;
  const path = await addUses(workspace, instance, fresh);
  return `Added ${plural(fresh.length, 'subject')} to "uses" in ${path}.`;
}

function recordLine({ subject, version, calls, lastSeenAt, lifecycle }: TrafficRecord, style: Style): string {
  const mark = lifecycle
    ? style.yellow(`  ${lifecycle.sunsetAt ? `sunset ${lifecycle.sunsetAt.slice(0, 10)}` : 'deprecated'}`)
    : '';
  return `${visible(subject)}${version && `  version ${visible(version)}`}  ${style.dim(`${plural(calls, 'call')}, last on ${lastSeenAt.slice(0, 10)}`)}${mark}`;
}

export function traffic(names: readonly string[], options: TrafficOptions): Promise<number> {
  return withSession({ ...options, keepsData: options.import !== undefined }, async (session) => {
    const { config, store } = session;
    const instances = selectInstances(config.instances, names);
    const theOne = () => {
      const [instance, ...others] = instances;
      if (!instance || others.length > 0) throw new InputError('--import and --write-uses need exactly one instance');
      if ('problem' in instance) throw new InputError(instance.problem);
      return instance;
    };
    const done =
      options.import === undefined ? [] : [await importHar(options.import, theOne(), options.host ?? [], session)];
    const all = (await store?.traffic()) ?? new Map<string, TrafficRecord[]>();
    if (options.writeUses) {
      // What a target's accounts call counts for the target, whose `uses` they inherit.
      const instance = theOne();
      const heirs = config.instances.filter(({ id, target, fallbacks }) =>
        [id, target, ...fallbacks].includes(instance.id),
      );
      done.push(
        await writeUses(
          instance,
          heirs.flatMap((heir) => recentTraffic(heir, all.get(heir.id) ?? [], new Date())),
          session,
        ),
      );
    }
    const targets = instances.map(({ id }) => ({ id, traffic: all.get(id) ?? [] }));
    await print(options, { targets, notes: done }, ({ style }) => [
      ...targets.flatMap(({ id, traffic: records }) => [
        style.bold(id),
        ...indent(records.length > 0 ? records.map((record) => recordLine(record, style)) : ['no calls are recorded']),
      ]),
      ...done,
    ]);
    return EXIT.clean;
  });
}
