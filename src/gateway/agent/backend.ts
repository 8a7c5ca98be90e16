import type { ApprovalReport, ApprovalRequest } from '../../actions/approve.ts';
import type { ProposalService } from '../../actions/proposals.ts';
import type { Acceptance, Written } from '../../actions/repairs.ts';
import type { Instance, ResolvedInstance } from '../../config/instance.ts';
import type { Daemon } from '../../daemon/daemon.ts';
import type { InstanceReport } from '../../model/instance.ts';
import type { Verification } from '../../model/mapping.ts';
import type { Deadline } from '../../model/notice.ts';
import type { CheckRecord } from '../../model/status.ts';

/** What driftmend's own tools work on: a daemon, or a workspace without one. */
export interface AgentBackend {
  mappings: ProposalService;
  instances(): Promise<readonly Instance[]>;
  checks(): Promise<ReadonlyMap<string, CheckRecord>>;
  report(instance: Instance): Promise<InstanceReport | undefined>;
  deadlines(): Promise<Deadline[]>;
  submit(
    instance: ResolvedInstance,
    mapping: string,
    expression: string,
    by: string,
  ): Promise<Verification & { proposal?: string }>;
  accept(instance: ResolvedInstance, proposal: string, acceptance: Acceptance): Promise<Written>;
  approve(instance: Instance, request: ApprovalRequest): Promise<ApprovalReport>;
}

export const backendOfDaemon = (daemon: Daemon): AgentBackend => ({
  mappings: daemon.mappings,
  instances: () => Promise.resolve(daemon.runtime.config.instances),
  checks: () => daemon.runtime.store.checks.latest(),
  report: async ({ id }) => (await daemon.runtime.store.latest(id))?.report,
  deadlines: () => daemon.deadlines(),
  submit: (...submission) => daemon.submit(...submission),
  accept: (instance, ...choice) => daemon.thenCheck(instance, () => daemon.mappings.accept(instance, ...choice)),
  approve: (instance, request) => daemon.approve(instance, request),
});
