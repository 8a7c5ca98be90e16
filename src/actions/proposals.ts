import type { Ready } from '../check/capture-session.ts';
import type { Assessment } from '../check/mappings/assess.ts';
import { effectiveMapping, settingsOf } from '../check/mappings/effective.ts';
import { remembered } from '../collections/maps.ts';
import { Turns } from '../concurrency/keyed-mutex.ts';
import type { Instance } from '../config/load.ts';
import type { Runtime } from '../daemon/runtime.ts';
import { InputError, messageOf, StaleError } from '../model/errors.ts';
import { asString, type Json } from '../model/json.ts';
import type { EffectiveMapping, Proposal, Verification } from '../model/mapping.ts';
import type { Store } from '../store/store.ts';
import { sha256, stringifyJson } from '../text/stringify.ts';
import { type Acceptance, type Author, Repairs, type Written } from './repairs.ts';

/** A repair that `autoApply` has written. */
export interface Applied {
  name: string;
  /** Absent where it was another instance's check that wrote it. */
  written?: Written;
}

type DeskParts = Pick<Runtime, 'equipment' | 'config' | 'monitor' | 'log'> & { store?: Store | undefined };

const MOST_SUBMITTED = 5;
const EDITING_MS = 120_000;

const isSubmittedFor = ({ submittedBy, mapping, current }: Proposal, own: Proposal) =>
  submittedBy !== undefined && mapping === own.mapping && current === own.current;

/** The daemon's mappings: it serves them, keeps their proposals, and takes decisions on those. */
export class MappingDesk {
  readonly #runtime: DeskParts;
  readonly #turns = new Turns();
  /** By proposal. */
  readonly #inEditors = new Map<string, Promise<Assessment>>();

  constructor(runtime: DeskParts) {
    this.#runtime = runtime;
  }

  get repairs(): Repairs {
    const { equipment, config, monitor, store } = this.#runtime;
    return new Repairs({ ...equipment, config, monitor, store });
  }

  effective(instance: Ready, name: string): Promise<EffectiveMapping> {
    return effectiveMapping(this.#runtime.equipment.workspace.files, instance, name);
  }

  /** They show outputs, so they are kept encrypted. */
  async proposals({ id }: Instance): Promise<Proposal[]> {
    return JSON.parse(asString(await this.#runtime.equipment.vault.get(`proposals/${id}`)) ?? '[]');
  }

  /** Takes in what a check found. Gives the repairs that it applied. */
  async review(instance: Ready, assessments: readonly Assessment[]): Promise<Applied[]> {
    if (assessments.every(({ proposal }) => !proposal) && (await this.proposals(instance)).length === 0) return [];
    return this.#alone(instance, async () => {
      const known = await this.proposals(instance);
      const open: Proposal[] = [];
      const applied: Applied[] = [];
      for (const assessment of assessments) {
        const { proposal, report } = assessment;
        // A mapping that cannot be judged for now keeps its proposal.
        if (!proposal)
          open.push(...known.filter(({ mapping }) => mapping === report.name && report.status === 'error'));
        if (!proposal) continue;
        // Another instance's repair may have replaced the mapping since it was judged.
        if ((await this.effective(instance, report.name)).expression !== proposal.current) {
          applied.push({ name: report.name });
          continue;
        }
        const earlier = known.find(({ id }) => id === proposal.id);
        const written = earlier?.state === 'rejected' ? undefined : await this.#autoApply(instance, assessment);
        if (written) applied.push({ name: report.name, written });
        else
          open.push(
            { ...proposal, state: earlier?.state ?? 'open' },
            ...known.filter((each) => isSubmittedFor(each, proposal)),
          );
      }
      if (known.length + open.length > 0) await this.#keep(instance, open);
      return applied;
    });
  }

  /** A submitted text is verified again, as a person's edit would be. */
  accept(instance: Ready, id: string, acceptance: Acceptance): Promise<Written> {
    return this.#alone(instance, async () => {
      const submitted = await this.#submitted(instance, id);
      const expression = acceptance.expression ?? submitted?.expression;
      return this.repairs.accept(instance, await this.#current(instance, id), { ...acceptance, expression });
    });
  }

  /** Verifies someone's text for a broken mapping, and files it as a proposal if it holds. It is never applied by itself. */
  async submit(
    instance: Ready,
    name: string,
    expression: string,
    by: string,
  ): Promise<Verification & { proposal?: string }> {
    settingsOf(instance, name);
    const assessment = (await this.#runtime.monitor.assess(instance)).find(({ report }) => report.name === name);
    const { proposal: own, report } = assessment ?? {};
    if (!assessment || !own)
      throw new InputError(report?.error ?? `${name} is not broken, so there is nothing to repair`);
    const { output, ...verdict } = await this.repairs.verify(instance, assessment, expression);
    const shown = instance.settings.samples.keep ? output : undefined;
    if ('fault' in verdict) return { ...verdict, output: shown };
    const id = sha256([instance.id, name, own.current, by, expression].join('\0')).slice(0, 16);
    const preview = own.preview && { ...own.preview, after: shown };
    const filed: Proposal = {
      ...own,
      ...verdict,
      id,
      expression,
      preview,
      status: 'repaired',
      reason: undefined,
      edits: [],
      candidates: [],
      submittedBy: by,
    };
    await this.#alone(instance, async () => {
      const known = await this.proposals(instance);
      const rivals = known.filter((each) => isSubmittedFor(each, own) && each.id !== id).slice(1 - MOST_SUBMITTED);
      const first = known.find((each) => each.id === own.id) ?? own;
      await this.#keep(instance, [...known.filter(({ mapping }) => mapping !== name), first, ...rivals, filed]);
    });
    const detail = `${name}, proposal ${id}`;
    await this.#runtime.store?.audit.add({ actor: by, action: 'propose', target: instance.id, detail });
    return { ...verdict, output: shown, proposal: id };
  }

  /** An editor asks at every pause in typing, so one capture serves for a while. Accepting captures again. */
  async verify(instance: Ready, id: string, expression: string): Promise<Verification> {
    const forget = () => this.#inEditors.delete(id);
    const assessment = remembered(this.#inEditors, id, () => {
      setTimeout(forget, EDITING_MS).unref();
      const current = this.#current(instance, id);
      current.catch(forget);
      return current;
    });
    const verdict = await this.repairs.verify(instance, await assessment, expression);
    return instance.settings.samples.keep ? verdict : { ...verdict, output: undefined };
  }

  /** The mapping's output on a capture made now, redacted as its samples are. */
  async run(instance: Ready, name: string): Promise<Json | undefined> {
    const { monitor, equipment } = this.#runtime;
    const assessment = (await monitor.assess(instance)).find(({ report }) => report.name === name);
    const { source = '', sides } = assessment?.context?.job ?? {};
    const body = sides && 'samples' in sides && instance.settings.samples.keep ? sides.samples.after[0] : undefined;
    if (body === undefined)
      throw new InputError(assessment?.report.error ?? `there are no samples of ${instance.id} to run ${name} on`);
    return equipment.threads.evaluate(source, body, instance.settings.limits, equipment.stop);
  }

  reject(instance: Ready, id: string): Promise<Proposal> {
    return this.#alone(instance, async () => {
      const proposals = await this.proposals(instance);
      const proposal = proposals.find((each) => each.id === id);
      if (!proposal) throw new StaleError(`${instance.id} has no proposal ${id}`);
      proposal.state = 'rejected';
      await this.#keep(instance, proposals);
      return proposal;
    });
  }

  rollback(instance: Ready, name: string, request: Author & { to?: number | undefined }) {
    return this.#alone(instance, () => this.repairs.rollback(instance, name, request));
  }

  /** A target's instances share files, so it has one writer at a time. */
  #alone<T>({ target }: Instance, work: () => Promise<T>): Promise<T> {
    return this.#runtime.store?.exclusively(`mappings ${target}`, work) ?? this.#turns.run(target, work);
  }

  #keep({ id }: Instance, proposals: readonly Proposal[]): Promise<void> {
    return this.#runtime.equipment.vault.set(`proposals/${id}`, stringifyJson(proposals));
  }

  async #submitted(instance: Ready, id: string): Promise<Proposal | undefined> {
    return (await this.proposals(instance)).find((each) => each.id === id && each.submittedBy !== undefined);
  }

  /** A proposal holds only if a capture made now leads to it again. */
  async #current(instance: Ready, id: string): Promise<Assessment> {
    const submitted = await this.#submitted(instance, id);
    const assessment = (await this.#runtime.monitor.assess(instance)).find(
      ({ proposal }) => proposal && (submitted ? isSubmittedFor(submitted, proposal) : proposal.id === id),
    );
    if (assessment) return assessment;
    throw new StaleError('the proposal is stale: the mapping or the vendor has changed since. Check the target again');
  }

  /** Where the target itself needs the same repair, it is made there, whichever of its instances was checked first. */
  async #levelFor({ id, target }: Ready, { mapping, current, expression }: Proposal): Promise<'target' | undefined> {
    const { config, monitor } = this.#runtime;
    const whole = config.instances.find((instance) => instance.id === target && id !== target);
    const assessments = whole ? await monitor.assess(whole).catch(() => []) : [];
    return assessments.some(
      ({ proposal }) =>
        proposal?.mapping === mapping && proposal.current === current && proposal.expression === expression,
    )
      ? 'target'
      : undefined;
  }

  async #autoApply(instance: Ready, assessment: Assessment): Promise<Written | undefined> {
    const { proposal } = assessment;
    if (!instance.settings.autoApply || proposal?.status !== 'repaired' || proposal.evidence !== 'replayed')
      return undefined;
    try {
      // What a person rolled back stays rolled back.
      const versions = await this.repairs.versions(instance, proposal.mapping);
      const wasUndone = (index: number) => versions[index + 1]?.cause === 'rollback';
      if (versions.some(({ expression }, index) => expression === proposal.expression && wasUndone(index)))
        return undefined;
      const written = await this.repairs.accept(instance, assessment, {
        by: 'autoApply',
        level: await this.#levelFor(instance, proposal),
      });
      this.#runtime.log.info(`${instance.id}: repaired the mapping ${proposal.mapping} in ${written.file}`);
      return written;
    } catch (error) {
      this.#runtime.log.error(`${instance.id}: the repair of ${proposal.mapping} was not applied: ${messageOf(error)}`);
      return undefined;
    }
  }
}
