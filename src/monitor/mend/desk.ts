import { InputError, messageOf, StaleError } from '../../model/errors.ts';
import { asString, type Json } from '../../model/json.ts';
import type { EffectiveMapping, Proposal, Verification } from '../../model/mapping.ts';
import { Turns } from '../../model/turns.ts';
import type { OutboxItem } from '../../store/store.ts';
import { stringifyJson } from '../../text/stringify.ts';
import { mappingAlerts } from '../alerts.ts';
import type { Equipment, Ready } from '../capture.ts';
import type { Config, Instance } from '../config/load.ts';
import type { Log } from '../log.ts';
import type { Monitor } from '../monitor.ts';
import { type Assessment, underRoot } from './assess.ts';
import { effectiveMapping } from './effective.ts';
import { type Acceptance, Repairs, type Written } from './repairs.ts';

export function ready(instance: Instance): Ready {
  if ('problem' in instance) throw new InputError(instance.problem);
  return instance;
}

/** The daemon's mappings: it serves them, keeps their proposals, and takes decisions on those. */
export class MappingDesk {
  readonly repairs: Repairs;
  readonly #equipment: Equipment;
  readonly #config: Config;
  readonly #monitor: Monitor;
  readonly #log: Log;
  /** A target's instances share files, so it has one writer at a time. */
  readonly #turns = new Turns();

  constructor(equipment: Equipment, config: Config, monitor: Monitor, log: Log) {
    this.repairs = new Repairs(equipment, config, monitor);
    this.#equipment = equipment;
    this.#config = config;
    this.#monitor = monitor;
    this.#log = log;
  }

  effective(instance: Ready, name: string): Promise<EffectiveMapping> {
    return effectiveMapping(this.#equipment.workspace.files, instance, name);
  }

  async apply(instance: Ready, name: string, body: Json): Promise<Json | undefined> {
    const { expression, root, direction } = await this.effective(instance, name);
    const { threads, stop } = this.#equipment;
    return threads.evaluate(
      expression,
      direction === 'output' ? underRoot(body, root) : body,
      instance.settings.limits,
      stop,
    );
  }

  /** They show outputs, so they are kept encrypted. */
  async proposals({ id }: Instance): Promise<Proposal[]> {
    return JSON.parse(asString(await this.#equipment.vault.get(`proposals/${id}`)) ?? '[]');
  }

  /** Takes in what a check found. Gives the alerts, and whether it applied a repair. */
  review(instance: Ready, assessments: readonly Assessment[]): Promise<{ items: OutboxItem[]; applied: boolean }> {
    return this.#turns.run(instance.target, async () => {
      const known = await this.proposals(instance);
      const open: Proposal[] = [];
      const items: OutboxItem[] = [];
      let applied = false;
      for (const assessment of assessments) {
        const { proposal, report } = assessment;
        // A mapping that cannot be judged for now keeps its proposal.
        if (!proposal)
          open.push(...known.filter(({ mapping }) => mapping === report.name && report.status === 'error'));
        // Another instance's repair may have replaced the mapping since it was judged.
        if (!proposal || (await this.effective(instance, report.name)).expression !== proposal.current) continue;
        const earlier = known.find(({ id }) => id === proposal.id);
        const written = earlier?.state === 'rejected' ? undefined : await this.#autoApply(instance, assessment);
        if (written) applied = true;
        else open.push({ ...proposal, state: earlier?.state ?? 'open' });
        if (written || !earlier) items.push(...mappingAlerts(proposal, written, this.#config.channels, new Date()));
      }
      if (known.length + open.length > 0) await this.#keep(instance, open);
      return { items, applied };
    });
  }

  accept(instance: Ready, id: string, acceptance: Acceptance): Promise<Written> {
    return this.#turns.run(instance.target, async () =>
      this.repairs.accept(instance, await this.#current(instance, id), acceptance),
    );
  }

  async verify(instance: Ready, id: string, expression: string): Promise<Verification> {
    return this.repairs.verify(instance, await this.#current(instance, id), expression);
  }

  reject(instance: Ready, id: string): Promise<Proposal> {
    return this.#turns.run(instance.target, async () => {
      const proposals = await this.proposals(instance);
      const proposal = proposals.find((each) => each.id === id);
      if (!proposal) throw new StaleError(`${instance.id} has no proposal ${id}`);
      proposal.state = 'rejected';
      await this.#keep(instance, proposals);
      return proposal;
    });
  }

  rollback(instance: Ready, name: string, by: string, to?: number) {
    return this.#turns.run(instance.target, () => this.repairs.rollback(instance, name, by, to));
  }

  #keep({ id }: Instance, proposals: readonly Proposal[]): Promise<void> {
    return this.#equipment.vault.set(`proposals/${id}`, stringifyJson(proposals));
  }

  /** A proposal holds only if a capture made now leads to it again. */
  async #current(instance: Ready, id: string): Promise<Assessment> {
    const assessment = (await this.#monitor.assess(instance)).find(({ proposal }) => proposal?.id === id);
    if (assessment) return assessment;
    throw new StaleError('the proposal is stale: the mapping or the vendor has changed since. Check the target again');
  }

  async #autoApply(instance: Ready, assessment: Assessment): Promise<Written | undefined> {
    const { proposal } = assessment;
    if (!instance.settings.autoApply || proposal?.status !== 'repaired' || proposal.evidence !== 'replayed')
      return undefined;
    try {
      // What a person rolled back stays rolled back.
      const versions = await this.repairs.versions(instance, proposal.mapping);
      if (versions.some(({ expression }) => expression === proposal.expression)) return undefined;
      const written = await this.repairs.accept(instance, assessment, { by: 'autoApply' });
      this.#log.info(`${instance.id}: repaired the mapping ${proposal.mapping} in ${written.file}`);
      return written;
    } catch (error) {
      this.#log.error(`${instance.id}: the repair of ${proposal.mapping} was not applied: ${messageOf(error)}`);
      return undefined;
    }
  }
}
