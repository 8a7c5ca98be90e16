import type { Assessment } from '../check/mappings/assess.ts';
import { effectiveMapping, settingsOf } from '../check/mappings/effective.ts';
import type { Services } from '../check/services.ts';
import { assessNow } from '../check/uncached.ts';
import { getOrInsert } from '../collections/maps.ts';
import { KeyedMutex } from '../concurrency/keyed-mutex.ts';
import type { Instance, ResolvedInstance } from '../config/instance.ts';
import type { Config } from '../config/load.ts';
import type { AppliedRepair } from '../incidents/plan.ts';
import { InputError, messageOf, StaleError } from '../model/errors.ts';
import { asString, type Json } from '../model/json.ts';
import type { Log } from '../model/log.ts';
import type { EffectiveMapping, Proposal, Verification } from '../model/mapping.ts';
import { sha256, stringifyJson } from '../text/stringify.ts';
import { type Acceptance, type Author, Repairs, type Written } from './repairs.ts';

/** `config` is read at each use, as the daemon replaces it on a reload. */
interface ProposalContext {
  services: Services;
  config: Config;
  log: Log;
}

const MOST_SUBMITTED = 5;
const EDITING_MS = 120_000;

const isSubmittedFor = ({ submittedBy, mapping, current }: Proposal, own: Proposal) =>
  submittedBy !== undefined && mapping === own.mapping && current === own.current;

/** JSONata's errors quote the values that they are about, and `$error` and `$assert` say whatever they are given. */
const withoutValues = (fault: string, expression: string) =>
  fault.replace(
    /error|assert|eval/.test(expression)
      ? /(?<=it fails on the new samples).*/s
      : /(?<=it fails on the new samples.{0,300})(?:["{[]|(?<=: )-?\d).*/s,
    '…',
  );

/** Stores the proposed repairs of mappings, and carries out what people, agents and `autoApply` decide about them. */
export class ProposalService {
  readonly #context: ProposalContext;
  readonly #mutex = new KeyedMutex();
  /** By proposal id: the assessments that people's edits are being verified against. */
  readonly #beingEdited = new Map<string, Promise<Assessment>>();

  constructor(context: ProposalContext) {
    this.#context = context;
  }

  get repairs(): Repairs {
    return new Repairs(this.#context.services, this.#context.config);
  }

  effective(instance: ResolvedInstance, name: string): Promise<EffectiveMapping> {
    return effectiveMapping(this.#context.services.workspace.files, instance, name);
  }

  /** Proposals hold a mapping's output on real records, so they are stored encrypted. */
  async proposals({ id }: Instance): Promise<Proposal[]> {
    return JSON.parse(asString(await this.#context.services.vault.get(`proposals/${id}`)) ?? '[]');
  }

  /** Replaces an instance's stored proposals by those of a check, and applies those that `autoApply` allows. */
  async review(instance: ResolvedInstance, assessments: readonly Assessment[]): Promise<AppliedRepair[]> {
    if (assessments.every(({ proposal }) => !proposal) && (await this.proposals(instance)).length === 0) return [];
    return this.#exclusively(instance, async () => {
      const known = await this.proposals(instance);
      const open: Proposal[] = [];
      const applied: AppliedRepair[] = [];
      for (const assessment of assessments) {
        const { proposal, report } = assessment;
        if (!proposal) {
          // A mapping that cannot be assessed for now keeps its proposals.
          if (report.status === 'error') open.push(...known.filter(({ mapping }) => mapping === report.name));
          continue;
        }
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
      if (known.length + open.length > 0) await this.#save(instance, open);
      return applied;
    });
  }

  /** A submitted text is verified again, as a person's edit would be. */
  accept(instance: ResolvedInstance, id: string, acceptance: Acceptance): Promise<Written> {
    return this.#exclusively(instance, async () => {
      const submitted = await this.#submitted(instance, id);
      const expression = acceptance.expression ?? submitted?.expression;
      return this.repairs.accept(instance, await this.#current(instance, id), { ...acceptance, expression });
    });
  }

  /** Verifies someone's text for a broken mapping, and files it as a proposal if it holds. It is never applied by itself. */
  async submit(
    instance: ResolvedInstance,
    name: string,
    expression: string,
    by: string,
  ): Promise<Verification & { proposal?: string }> {
    settingsOf(instance, name);
    const assessment = (await assessNow(this.#context.services, instance)).find(({ report }) => report.name === name);
    const { proposal: own, report } = assessment ?? {};
    if (!assessment || !own)
      throw new InputError(report?.error ?? `${name} is not broken, so there is nothing to repair`);
    const { output, ...verdict } = await this.repairs.verify(instance, assessment, expression);
    const record = (outcome: string) =>
      this.#context.services.store?.audit.add({
        actor: by,
        action: 'propose',
        target: instance.id,
        detail: `${name}, ${outcome}`,
      });
    if ('fault' in verdict) {
      await record('refused');
      return { fault: withoutValues(verdict.fault, expression) };
    }
    const shown = instance.settings.samples.keep ? output : undefined;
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
    await this.#exclusively(instance, async () => {
      const known = await this.proposals(instance);
      const rivals = known.filter((each) => isSubmittedFor(each, own) && each.id !== id).slice(1 - MOST_SUBMITTED);
      const first = known.find((each) => each.id === own.id) ?? own;
      await this.#save(instance, [...known.filter(({ mapping }) => mapping !== name), first, ...rivals, filed]);
    });
    await record(`proposal ${id}`);
    return { ...verdict, output: shown, proposal: id };
  }

  /** The page's editor calls this at every pause in typing, so one capture is reused for a while. Accepting captures again. */
  async verify(instance: ResolvedInstance, id: string, expression: string): Promise<Verification> {
    const forget = () => this.#beingEdited.delete(id);
    const assessment = getOrInsert(this.#beingEdited, id, () => {
      setTimeout(forget, EDITING_MS).unref();
      const current = this.#current(instance, id);
      current.catch(forget);
      return current;
    });
    const verdict = await this.repairs.verify(instance, await assessment, expression);
    return instance.settings.samples.keep ? verdict : { ...verdict, output: undefined };
  }

  /** The mapping's output on a capture made now, redacted as its samples are. */
  async run(instance: ResolvedInstance, name: string): Promise<Json | undefined> {
    const { services } = this.#context;
    const assessment = (await assessNow(services, instance)).find(({ report }) => report.name === name);
    const { source = '', sides } = assessment?.context?.job ?? {};
    const body = sides && 'samples' in sides && instance.settings.samples.keep ? sides.samples.after[0] : undefined;
    if (body === undefined)
      throw new InputError(assessment?.report.error ?? `there are no samples of ${instance.id} to run ${name} on`);
    return services.threads.evaluate(source, body, instance.settings.limits, services.stop);
  }

  reject(instance: ResolvedInstance, id: string): Promise<Proposal> {
    return this.#exclusively(instance, async () => {
      const proposals = await this.proposals(instance);
      const proposal = proposals.find((each) => each.id === id);
      if (!proposal) throw new StaleError(`${instance.id} has no proposal ${id}`);
      proposal.state = 'rejected';
      await this.#save(instance, proposals);
      return proposal;
    });
  }

  rollback(instance: ResolvedInstance, name: string, request: Author & { to?: number | undefined }) {
    return this.#exclusively(instance, () => this.repairs.rollback(instance, name, request));
  }

  /** A target's instances share files, so it has one writer at a time. */
  #exclusively<T>({ target }: Instance, work: () => Promise<T>): Promise<T> {
    return this.#context.services.store?.exclusively(`mappings ${target}`, work) ?? this.#mutex.run(target, work);
  }

  #save({ id }: Instance, proposals: readonly Proposal[]): Promise<void> {
    return this.#context.services.vault.set(`proposals/${id}`, stringifyJson(proposals));
  }

  async #submitted(instance: ResolvedInstance, id: string): Promise<Proposal | undefined> {
    return (await this.proposals(instance)).find((each) => each.id === id && each.submittedBy !== undefined);
  }

  /** A proposal holds only if a capture made now leads to it again. */
  async #current(instance: ResolvedInstance, id: string): Promise<Assessment> {
    const submitted = await this.#submitted(instance, id);
    const assessment = (await assessNow(this.#context.services, instance)).find(
      ({ proposal }) => proposal && (submitted ? isSubmittedFor(submitted, proposal) : proposal.id === id),
    );
    if (assessment) return assessment;
    throw new StaleError('the proposal is stale: the mapping or the vendor has changed since. Check the target again');
  }

  /** If the target itself needs the same repair, it goes into the target's file, even when an account was checked first. */
  async #levelFor(
    { id, target }: ResolvedInstance,
    { mapping, current, expression }: Proposal,
  ): Promise<'target' | undefined> {
    const { config, services } = this.#context;
    const whole = config.instances.find((instance) => instance.id === target && id !== target);
    const assessments = whole ? await assessNow(services, whole).catch(() => []) : [];
    return assessments.some(
      ({ proposal }) =>
        proposal?.mapping === mapping && proposal.current === current && proposal.expression === expression,
    )
      ? 'target'
      : undefined;
  }

  async #autoApply(instance: ResolvedInstance, assessment: Assessment): Promise<Written | undefined> {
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
      this.#context.log.info(`${instance.id}: repaired the mapping ${proposal.mapping} in ${written.file}`);
      return written;
    } catch (error) {
      this.#context.log.error(`${instance.id}: the repair of ${proposal.mapping} was not applied: ${messageOf(error)}`);
      return undefined;
    }
  }
}
