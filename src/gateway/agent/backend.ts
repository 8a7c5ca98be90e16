import type { ApprovalReport, ApprovalRequest } from '../../actions/approve.ts';
import type { MappingDesk } from '../../actions/proposals.ts';
import type { Acceptance, Written } from '../../actions/repairs.ts';
import type { Ready } from '../../check/capture-session.ts';
import type { Instance } from '../../config/load.ts';
import type { Daemon } from '../../daemon/daemon.ts';
import type { InstanceReport } from '../../model/instance.ts';
import type { Verification } from '../../model/mapping.ts';
import type { Deadline } from '../../model/notice.ts';
import type { CheckRecord } from '../../model/status.ts';

/** What driftmend's own tools work on: a daemon, or a workspace without one. */
export interface AgentDesk {
  mappings: MappingDesk;
  instances(): Promise<readonly Instance[]>;
  checks(): Promise<ReadonlyMap<string, CheckRecord>>;
  report(instance: Instance): Promise<InstanceReport | undefined>;
  deadlines(): Promise<Deadline[]>;
  submit(
    instance: Ready,
    mapping: string,
    expression: string,
    by: string,
  ): Promise<Verification & { proposal?: string }>;
  accept(instance: Ready, proposal: string, acceptance: Acceptance): Promise<Written>;
  approve(instance: Instance, request: ApprovalRequest): Promise<ApprovalReport>;
}

export const deskOfDaemon = (daemon: Daemon): AgentDesk => ({
  mappings: daemon.mappings,
  instances: () => Promise.resolve(daemon.runtime.config.instances),
  checks: () => daemon.runtime.store.checks.latest(),
  report: async ({ id }) => (await daemon.runtime.store.latest(id))?.report,
  deadlines: () => daemon.deadlines(),
  submit: (...submission) => daemon.submit(...submission),
  accept: (instance, ...choice) => daemon.thenCheck(instance, () => daemon.mappings.accept(instance, ...choice)),
  approve: (instance, request) => daemon.approve(instance, request),
});
