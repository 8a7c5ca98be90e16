import pLimit from 'p-limit';
import type { Equipment, Ready } from '../check/capture-session.ts';
import type { Monitor } from '../check/check.ts';
import type { Assessment } from '../check/mappings/assess.ts';
import { effectiveMapping, levelsOf, settingsOf } from '../check/mappings/effective.ts';
import { KeptSamples } from '../check/mappings/kept-samples.ts';
import type { Config, Instance } from '../config/load.ts';
import { InputError } from '../model/errors.ts';
import { own } from '../model/json.ts';
import type { MappingVersion, Verification } from '../model/mapping.ts';
import type { Store } from '../store/store.ts';
import { overridePath, readVersions, writeVersion } from '../workspace/mapping-files.ts';

export const LEVELS = ['target', 'environment', 'account'] as const;

export interface Author {
  by: string;
  note?: string | undefined;
  /** The token that asks, where `by` is only what the request says. */
  actor?: string;
}

export interface Acceptance extends Author {
  /** Default: the level of the instance that the proposal is for. */
  level?: (typeof LEVELS)[number] | undefined;
  /** A person's own text, in place of the proposed one. */
  expression?: string | undefined;
  /** Take that text although it fails verification. */
  force?: boolean | undefined;
}

export interface Written {
  file: string;
  version: number;
  /** Instances below the level for which the repair is not right, and which keep their mapping in a file of their own. */
  pinned: string[];
}

const CAPTURES_AT_ONCE = 4;

const isReady = (instance: Instance): instance is Ready => 'settings' in instance;

function levelId({ id, target }: Ready, level: Acceptance['level']): string {
  if (level === undefined || (level === 'account' && id.includes('+'))) return id;
  if (level === 'target') return target;
  if (level === 'environment' && id.includes('@')) return id.replace(/\+.*/, '');
  throw new InputError(`${id} has no ${level}`);
}

/** Writes repairs and rollbacks into the workspace. */
export class Repairs {
  readonly #equipment: Equipment;
  readonly #config: Config;
  readonly #monitor: Monitor;

  readonly #store: Store | undefined;

  constructor({
    config,
    monitor,
    store,
    ...equipment
  }: Equipment & { config: Config; monitor: Monitor; store?: Store }) {
    this.#store = store;
    this.#equipment = equipment;
    this.#config = config;
    this.#monitor = monitor;
  }

  verify(instance: Ready, { context, report }: Assessment, source: string): Promise<Verification> {
    if (!context) throw new InputError(report.error);
    const job = { ...context.job, source, original: context.job.original ?? context.job.source };
    return this.#equipment.threads.mend('verifyEdit', job, instance.settings.limits, this.#equipment.stop);
  }

  async accept(
    instance: Ready,
    assessment: Assessment,
    { by, actor = by, note, level, expression: edited, force }: Acceptance,
  ): Promise<Written> {
    const { context, proposal, report } = assessment;
    if (!context || !proposal) throw new InputError(`${report.name} needs no repair`);
    if (edited === undefined && proposal.status === 'review')
      throw new InputError(`this proposal needs review, so it takes an edited expression: ${proposal.reason}`);
    const verdict = edited === undefined ? undefined : await this.verify(instance, assessment, edited);
    if (verdict && 'fault' in verdict && !force)
      throw new InputError(`the edited mapping fails verification: ${verdict.fault}. If that is intended, set "force"`);

    const { files } = this.#equipment.workspace;
    const { name, expression: current } = context.mapping;
    const owner = this.#find(levelId(instance, level));
    const inPlace = await effectiveMapping(files, owner, name);
    if (inPlace.expression !== current)
      throw new InputError(`${owner.id} does not have the mapping that this proposal repairs`);
    const expression = edited ?? proposal.expression;
    const users = await this.#usersBelow(owner, name, inPlace.file, instance, assessment);
    const version = {
      expression,
      by,
      cause: edited === undefined ? ('repair' as const) : ('edit' as const),
      snapshot: context.snapshot,
    };
    const follows = ({ seen }: (typeof users)[number]) => seen?.proposal?.expression === proposal.expression;

    // Pins come first, so that no instance ever has a mapping that is wrong for it.
    const pinned = users.filter((user) => !follows(user) && user.instance !== owner).map((user) => user.instance);
    if (users.some((user) => user.instance === owner && !follows(user)))
      throw new InputError(`this repair is not right for ${owner.id} itself; accept it at a lower level`);
    for (const each of pinned)
      await writeVersion(files, overridePath(settingsOf(each, name).file, each.id), current, {
        expression: current,
        by,
        cause: 'pin',
      });
    const file = await this.#ownFile(owner, name);
    const { number } = await writeVersion(files, file, current, version);
    for (const { instance: each, seen } of users.filter(follows)) {
      if ((await effectiveMapping(files, each, name)).expression !== expression)
        await writeVersion(files, overridePath(settingsOf(each, name).file, each.id), current, version);
      if (seen?.context)
        await new KeptSamples(this.#equipment.vault, each, seen.context.baseline).keep(
          { ...seen.context.mapping, expression },
          seen.context.bodies,
        );
    }
    await this.#store?.audit.add({
      actor,
      action: 'repair',
      target: owner.id,
      note,
      detail: `${file}, version ${number}${force ? ', forced' : ''}`,
    });
    return { file, version: number, pinned: pinned.map(({ id }) => id) };
  }

  async versions(instance: Ready, name: string): Promise<MappingVersion[]> {
    const { files } = this.#equipment.workspace;
    return readVersions(files, (await effectiveMapping(files, instance, name)).file);
  }

  /** Brings back the version before the current one, or the one that `to` names. That is a new version. */
  async rollback(
    instance: Ready,
    name: string,
    { by, actor = by, note, to }: Author & { to?: number | undefined },
  ): Promise<Omit<Written, 'pinned'> & { restores: number }> {
    const { files } = this.#equipment.workspace;
    const { file, expression: current } = await effectiveMapping(files, instance, name);
    const versions = await readVersions(files, file);
    const last = versions.at(-1);
    // After an edit by hand, the step back is to what driftmend wrote last.
    const previous =
      last?.expression === current ? versions.findLast(({ number }) => number < (last.restores ?? last.number)) : last;
    const wanted = to === undefined ? previous : versions.find(({ number }) => number === to);
    if (!wanted) throw new InputError(`${file} has no ${to === undefined ? 'earlier version' : `version ${to}`}`);
    const { expression, snapshot, number } = wanted;
    const ownFile = await this.#ownFile(instance, name);
    const restores = wanted.restores ?? number;
    const written = await writeVersion(files, ownFile, current, {
      expression,
      by,
      cause: 'rollback',
      snapshot,
      ...(ownFile === file && { restores }),
    });
    await this.#store?.audit.add({
      actor,
      action: 'rollback',
      target: instance.id,
      note,
      detail: `${ownFile}, version ${written.number}`,
    });
    return { file: ownFile, version: written.number, restores };
  }

  #all(): Ready[] {
    return [...this.#config.instances, ...this.#config.unwatched].filter(isReady);
  }

  #find(id: string): Ready {
    const instance = this.#all().find((each) => each.id === id);
    if (!instance) throw new InputError(`the settings of ${id} are not complete`);
    return instance;
  }

  /** The file that a level can write without reaching an instance outside it, or another mapping. */
  async #ownFile(owner: Ready, name: string): Promise<string> {
    const { file } = settingsOf(owner, name);
    const override = overridePath(file, owner.id);
    const shared = this.#all().some(
      ({ id, settings }) =>
        !levelsOf(id).includes(owner.id) && Object.values(settings.mappings).some((other) => other.file === file),
    );
    const effective = await effectiveMapping(this.#equipment.workspace.files, owner, name);
    return shared || effective.file !== file ? override : file;
  }

  /** The watched instances at and below a level that use its file, each with what a capture says of the mapping now. */
  async #usersBelow(owner: Ready, name: string, file: string, known: Ready, assessment: Assessment) {
    const below = this.#config.instances
      .filter(isReady)
      .filter(({ id, settings }) => levelsOf(id).includes(owner.id) && own(settings.mappings, name));
    const inTurn = pLimit(CAPTURES_AT_ONCE);
    const look = async (instance: Ready) => {
      if (instance.id === known.id) return [{ instance, seen: assessment }];
      if ((await effectiveMapping(this.#equipment.workspace.files, instance, name)).file !== file) return [];
      const assessments = await this.#monitor.assess(instance).catch(() => []);
      return [{ instance, seen: assessments.find(({ report }) => report.name === name) }];
    };
    return (await Promise.all(below.map((instance) => inTurn(look, instance)))).flat();
  }
}
