import { once } from 'node:events';
import { StdioServerTransport } from '@modelcontextprotocol/sdk/server/stdio.js';
import { approve } from '../../actions/approve.ts';
import { ProposalService } from '../../actions/proposals.ts';
import { runCheck } from '../../check/check.ts';
import { CheckLimiter } from '../../check/limiter.ts';
import { deadlinesOf } from '../../check/notices/deadlines.ts';
import { hasMappings, type Instance, mappingsOf } from '../../config/instance.ts';
import { loadConfig } from '../../config/load.ts';
import type { AgentBackend } from '../../gateway/agent/backend.ts';
import { agentServer } from '../../gateway/agent/tools.ts';
import { reopenWorkspace } from '../../workspace/workspace.ts';
import { approverOf } from '../approver.ts';
import { EXIT, type GlobalOptions, LOG_TO_STDERR } from '../output.ts';
import { type Session, withSession } from '../session.ts';
import { nextStopSignal } from '../signals.ts';

/** Without a daemon's checks to read, each question is answered from a capture made for it. */
function backendOfWorkspace(session: Session): AgentBackend {
  const { workspace } = session;
  const parts = { services: session, config: session.config, log: LOG_TO_STDERR };
  const mappings = new ProposalService(parts);
  const limiter = new CheckLimiter();
  const checkOne = (instance: Instance) => limiter.run(instance, () => runCheck(session, instance));
  const checkAll = () =>
    Promise.all(parts.config.instances.map(async (instance) => ({ instance, ...(await checkOne(instance)) })));
  return {
    mappings,
    async instances() {
      parts.config = await loadConfig(await reopenWorkspace(workspace));
      return parts.config.instances;
    },
    checks: async () => new Map((await checkAll()).map(({ instance, check }) => [instance.id, check])),
    async report(instance) {
      const { report, assessments } = await checkOne(instance);
      // An agent's question must never write a mapping.
      if (assessments && 'settings' in instance)
        await mappings.review({ ...instance, settings: { ...instance.settings, autoApply: false } }, assessments);
      return report;
    },
    deadlines: async () =>
      deadlinesOf(
        (await checkAll()).map(({ instance, report: { id, notices } }) => ({
          id,
          notices,
          mappings: mappingsOf(instance),
        })),
      ),
    submit: (...submission) => mappings.submit(...submission),
    accept: (...choice) => mappings.accept(...choice),
    approve: (instance, request) => approve(session, instance, request),
  };
}

/** Proposals are kept in the data folder, so this makes one where there are mappings. */
export function mcp(options: GlobalOptions & { allowApprove?: boolean }): Promise<number> {
  return withSession({ ...options, keepsData: ({ instances }) => instances.some(hasMappings) }, async (session) => {
    const caller = {
      name: `agent of ${approverOf(session.workspace)}`,
      role: options.allowApprove ? 'approver' : 'agent',
    } as const;
    const server = agentServer(backendOfWorkspace(session), caller);
    await server.connect(new StdioServerTransport());
    await Promise.race([once(process.stdin, 'end'), nextStopSignal()]);
    await server.close();
    return EXIT.clean;
  });
}
