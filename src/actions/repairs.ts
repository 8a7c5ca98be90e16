import pLimit from 'p-limit';
import type { Assessment } from '../check/mappings/assess.ts';
import { effectiveMapping, levelsOf, settingsOf } from '../check/mappings/effective.ts';
import { KeptSamples } from '../check/mappings/kept-samples.ts';
import type { Services } from '../check/services.ts';
import { assessNow } from '../check/uncached.ts';
import { isResolved, type ResolvedInstance } from '../config/instance.ts';
import type { Config } from '../config/load.ts';
import { InputError } from '../model/errors.ts';
import { own } from '../model/json.ts';
import type { MappingVersion, Verification } from '../model/mapping.ts';
import { overridePath, readVersions, writeVersion } from '../workspace/mapping-files.ts';

import { StagedFiles } from '../workspace/staged-files.ts';
import { commitDecision } from './journal.ts';

export const LEVELS = ['target', 'environment', 'account'] as const;

export interface Author {
  by: string;
  note?: string | undefined;
  /** The name of the token that made the request, for the audit log. `by` is only what the request claims. */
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
  /** The instances below the repaired level that the repair does not fit. Each got the old mapping in a file of its own. */
  pinned: string[];
}

const CAPTURES_AT_ONCE = 4;

function levelId({ id, target }: ResolvedInstance, level: Acceptance['level']): string {
  if (level === undefined || (level === 'account' && id.includes('+'))) return id;
  if (level === 'target') return target;
  if (level === 'environment' && id.includes('@')) return id.replace(/\+.*/, '');
  throw new InputError(`${id} has no ${level}`);
}

/** Writes repairs and rollbacks into the workspace. */
export class Repairs {
  readonly #services: Services;
  readonly #config: Config;

  constructor(services: Services, config: Config) {
    this.#services = services;
    this.#config = config;
  }

  verify(instance: ResolvedInstance, { context, report }: Assessment, source: string): Promise<Verification> {
    if (!context) throw new InputError(report.error);
    const job = { ...context.job, source, original: context.job.original ?? context.job.source };
    return this.#services.threads.mend('verifyEdit', job, instance.settings.limits, this.#services.stop);
  }

  async accept(
    instance: ResolvedInstance,
    assessment: Assessment,
    { by, actor = by, note, level, expression: edited, force }: Acceptance,
  ): Promise<Written> {
    const { context, proposal, report } = assessment;
    if (!context || !proposal) throw new InputError(`${report.name} needs no repair`);
    if (edited === undefined && proposal.status === 'review')
      throw new InputError(
        `this proposal needs review, so it cannot be accepted until you choose or edit an expression: ${proposal.reason}`,
      );
    const verdict = edited === undefined ? undefined : await this.verify(instance, assessment, edited);
    if (verdict && 'fault' in verdict && !force)
      throw new InputError(`the edited mapping fails verification: ${verdict.fault}. If that is intended, set "force"`);

    const files = new StagedFiles(this.#services.workspace.files);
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
    const needsSameRepair = ({ assessed }: (typeof users)[number]) =>
      assessed?.proposal?.expression === proposal.expression;

    // The instances that the repair does not fit get their own file first, so that none has a wrong mapping even briefly.
    const pinned = users
      .filter((user) => !needsSameRepair(user) && user.instance !== owner)
      .map((user) => user.instance);
    if (users.some((user) => user.instance === owner && !needsSameRepair(user)))
      throw new InputError(
        `this repair is not right for ${owner.id} itself; accept it only for the environment or account that needs it`,
      );
    for (const each of pinned)
      await writeVersion(files, overridePath(settingsOf(each, name).file, each.id), current, {
        expression: current,
        by,
        cause: 'pin',
      });
    const file = await this.#ownFile(owner, name);
    const { number } = await writeVersion(files, file, current, version);
    for (const { instance: each } of users.filter(needsSameRepair))
      if ((await effectiveMapping(files, each, name)).expression !== expression)
        await writeVersion(files, overridePath(settingsOf(each, name).file, each.id), current, version);
    await commitDecision(this.#services, files.texts, {
      actor,
      action: 'repair',
      target: owner.id,
      note,
      detail: `${file}, version ${number}${force ? ', forced' : ''}`,
    });
    // After a crash here, the next check verifies the new text as it would an edit by hand.
    for (const { instance: each, assessed } of users.filter(needsSameRepair))
      if (assessed?.context)
        await new KeptSamples(this.#services.vault, each, assessed.context.baseline).keep(
          { ...assessed.context.mapping, expression },
          assessed.context.bodies,
        );
    return { file, version: number, pinned: pinned.map(({ id }) => id) };
  }

  async versions(instance: ResolvedInstance, name: string): Promise<MappingVersion[]> {
    const { files } = this.#services.workspace;
    return readVersions(files, (await effectiveMapping(files, instance, name)).file);
  }

  /** Restores the version before the current one, or the one that `to` names. The rollback is recorded as a new version. */
  async rollback(
    instance: ResolvedInstance,
    name: string,
    { by, actor = by, note, to }: Author & { to?: number | undefined },
  ): Promise<Omit<Written, 'pinned'> & { restores: number }> {
    const files = new StagedFiles(this.#services.workspace.files);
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
    await commitDecision(this.#services, files.texts, {
      actor,
      action: 'rollback',
      target: instance.id,
      note,
      detail: `${ownFile}, version ${written.number}`,
    });
    return { file: ownFile, version: written.number, restores };
  }

  #all(): ResolvedInstance[] {
    return [...this.#config.instances, ...this.#config.unwatched].filter(isResolved);
  }

  #find(id: string): ResolvedInstance {
    const instance = this.#all().find((each) => each.id === id);
    if (!instance) throw new InputError(`the settings of ${id} are not complete`);
    return instance;
  }

  /** The file to write for a level: the configured one, unless instances outside that level use it too. Then it is the level's override. */
  async #ownFile(owner: ResolvedInstance, name: string): Promise<string> {
    const { file } = settingsOf(owner, name);
    const override = overridePath(file, owner.id);
    const shared = this.#all().some(
      ({ id, settings }) =>
        !levelsOf(id).includes(owner.id) && Object.values(settings.mappings).some((other) => other.file === file),
    );
    const effective = await effectiveMapping(this.#services.workspace.files, owner, name);
    return shared || effective.file !== file ? override : file;
  }

  /** The watched instances at and below a level that use its file, each with the mapping's assessment on a capture made now. */
  async #usersBelow(
    owner: ResolvedInstance,
    name: string,
    file: string,
    known: ResolvedInstance,
    assessment: Assessment,
  ) {
    const below = this.#config.instances
      .filter(isResolved)
      .filter(({ id, settings }) => levelsOf(id).includes(owner.id) && own(settings.mappings, name));
    const limit = pLimit(CAPTURES_AT_ONCE);
    const assess = async (instance: ResolvedInstance) => {
      if (instance.id === known.id) return [{ instance, assessed: assessment }];
      if ((await effectiveMapping(this.#services.workspace.files, instance, name)).file !== file) return [];
      const assessments = await assessNow(this.#services, instance).catch(() => []);
      return [{ instance, assessed: assessments.find(({ report }) => report.name === name) }];
    };
    return (await Promise.all(below.map((instance) => limit(assess, instance)))).flat();
  }
}
