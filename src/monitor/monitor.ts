import type { FetchPart } from '../contracts/read.ts';
import type { Approval } from '../model/contract.ts';
import { InputError, messageOf } from '../model/errors.ts';
import { countBySeverity, reaches } from '../model/finding.ts';
import type { InstanceReport, Outcome } from '../model/instance.ts';
import { VERSION } from '../model/version.ts';
import type { HttpClient } from '../net/client.ts';
import { type Capture, NO_PARTS, withDeadline } from '../sources/source.ts';
import type { Observation, Store } from '../store/store.ts';
import { redactMessage } from '../text/secrets.ts';
import { sha256 } from '../text/stringify.ts';
import { shorten, visible } from '../text/visible.ts';
import { baselinePath } from '../workspace/baseline.ts';
import type { Workspace } from '../workspace/workspace.ts';
import type { Analyse, Job } from './analysis/analyse.ts';
import type { Instance } from './config/load.ts';
import type { TargetSettings } from './config/schema.ts';

export interface MonitorParts {
  workspace: Workspace;
  http: HttpClient;
  analyse: Analyse;
  /** Absent where there is no data folder, as in CI. */
  store?: Store;
  /** Ends the captures that are under way. */
  stop?: AbortSignal;
  explain?: boolean;
}

export interface ApprovalRequest extends Omit<Approval, 'at'> {
  /** The hash of the snapshot that the approver saw, or its start. */
  expect?: string;
}

export interface ApprovalReport extends Partial<Outcome> {
  id: string;
  result: 'approved' | 'unchanged' | 'failed';
  path: string;
  error?: string;
}

type Ready = Extract<Instance, { settings: TargetSettings }>;

const LONGEST_ERROR = 1000;
const SHORTEST_HASH = 10;

/** An error as it may be shown and stored: one line, without secrets. */
export function safeMessage(error: unknown, { secrets }: Pick<Instance, 'secrets'>): string {
  const text = error instanceof InputError ? error.message : `unexpected error: ${messageOf(error)}`;
  return visible(shorten(redactMessage(text, secrets), LONGEST_ERROR));
}

function ready(instance: Instance): Ready {
  if ('problem' in instance) throw new InputError(instance.problem);
  return instance;
}

function reportOf(instance: Instance, outcome: Outcome): InstanceReport {
  const { id } = instance;
  const notes = outcome.notes.map((note) => redactMessage(note, instance.secrets));
  if (!outcome.baseline)
    return {
      id,
      state: 'unapproved',
      ...outcome,
      notes,
      error: `it has no baseline yet. Make one with: driftmend approve ${id}`,
    };
  return { id, state: reaches(outcome.findings, 'warning') ? 'drifted' : 'trusted', ...outcome, notes };
}

/** Checks and approves instances. The CLI and the daemon both go through it. */
export class Monitor {
  readonly #parts: MonitorParts;

  constructor(parts: MonitorParts) {
    this.#parts = parts;
  }

  /** Never throws: a failed capture is an `unreachable` report. The caller records it. */
  async observe(instance: Instance): Promise<Observation> {
    const started = new Date();
    let seen: Omit<Observation, 'check'>;
    try {
      const target = ready(instance);
      seen = await withDeadline(target.settings.limits, (signal) => this.#compare(target, signal), this.#parts.stop);
    } catch (error) {
      seen = {
        report: {
          id: instance.id,
          state: 'unreachable',
          findings: [],
          ignored: [],
          notes: [],
          error: safeMessage(error, instance),
        },
      };
    }
    const { state, findings, error } = seen.report;
    const check = {
      checkedAt: started.toISOString(),
      durationMs: Date.now() - started.getTime(),
      state,
      counts: countBySeverity(findings),
      error,
    };
    return { ...seen, check };
  }

  async approve(instance: Instance, { expect, ...approver }: ApprovalRequest): Promise<ApprovalReport> {
    const [{ id }, { workspace, analyse, stop }] = [instance, this.#parts];
    const path = baselinePath(id);
    try {
      if (expect !== undefined && expect.length < SHORTEST_HASH)
        throw new InputError(`the expected hash needs at least ${SHORTEST_HASH} characters`);
      const target = ready(instance);
      const approval = { ...approver, at: new Date().toISOString() };
      const work = async (signal: AbortSignal) => {
        const capture = await this.#capture(target, signal);
        if (capture === 'not-modified') throw new InputError('the server answered "not modified" to a plain request');
        const job = { ...this.#job(target, capture, await workspace.files.read(path)), approval };
        return analyse(job, capture.fetchPart ?? NO_PARTS, signal);
      };
      const { outcome, baselineText } = await withDeadline(target.settings.limits, work, stop);
      if (expect !== undefined && !outcome.snapshot.startsWith(expect)) {
        throw new InputError(
          `the source has changed: it is now ${outcome.snapshot}, not ${expect}. Check it again before approving`,
        );
      }
      if (baselineText !== undefined) await workspace.files.write(path, baselineText);
      const notes = outcome.notes.map((note) => redactMessage(note, instance.secrets));
      return { id, result: baselineText === undefined ? 'unchanged' : 'approved', path, ...outcome, notes };
    } catch (error) {
      return { id, result: 'failed', path, error: safeMessage(error, instance) };
    }
  }

  #capture({ settings }: Ready, signal: AbortSignal, validators?: Capture['validators']) {
    const { workspace, http } = this.#parts;
    return settings.source.capture({ folder: workspace.folder, limits: settings.limits, signal, http, validators });
  }

  #job({ id, settings, secrets }: Ready, { document, kind }: Capture, baseline: Uint8Array | undefined): Job {
    const { limits, maps, direction, uses, ignore, rules } = settings;
    return {
      document,
      read: { kind: kind ?? settings.kind, limits, maps, secrets },
      compare: { direction, policy: { uses, ignore, rules }, today: today(), explain: this.#parts.explain },
      baselinePath: baselinePath(id),
      baseline,
    };
  }

  async #compare(instance: Ready, signal: AbortSignal): Promise<Omit<Observation, 'check'>> {
    const { workspace, store, analyse, explain } = this.#parts;
    const baseline = await workspace.files.read(baselinePath(instance.id));
    const expired = instance.settings.ignore?.filter(({ until }) => until !== undefined && until < today()).length;
    const premises = store
      ? sha256([VERSION, instance.fingerprint, baseline && sha256(baseline), expired, explain].join())
      : '';
    const last = await store?.latest(instance.id);
    const memo = last?.memo?.premises === premises ? last.memo : undefined;
    const hasValidators = (memo?.etag ?? memo?.lastModified) !== undefined;

    const capture = await this.#capture(instance, signal, hasValidators ? memo : undefined);
    if (capture === 'not-modified') {
      if (last) return last;
      throw new InputError('the server answered "not modified" to a plain request');
    }
    const fresh = { premises, digest: store ? sha256(capture.document.bytes) : '', ...capture.validators };
    if (last && memo?.digest === fresh.digest) return { report: last.report, memo: fresh };

    let isSplit = false;
    const fetchPart: FetchPart = (uri) => {
      isSplit = true;
      return (capture.fetchPart ?? NO_PARTS)(uri);
    };
    const { outcome } = await analyse(this.#job(instance, capture, baseline), fetchPart, signal);
    // The other files of a split contract can change while the main one does not.
    return { report: reportOf(instance, outcome), memo: isSplit ? undefined : fresh };
  }
}

const today = () => new Date().toISOString().slice(0, 10);
