import { once } from 'node:events';
import { StdioServerTransport } from '@modelcontextprotocol/sdk/server/stdio.js';
import { approve } from '../../actions/approve.ts';
import { MappingDesk } from '../../actions/proposals.ts';
import { Lanes } from '../../check/limiter.ts';
import { deadlinesOf } from '../../check/notices/deadlines.ts';
import { type Config, type Instance, loadConfig } from '../../config/load.ts';
import type { AgentDesk } from '../../gateway/agent/backend.ts';
import { agentServer } from '../../gateway/agent/tools.ts';
import { reopenWorkspace } from '../../workspace/workspace.ts';
import { approverOf } from '../approver.ts';
import { EXIT, type GlobalOptions, LOG_TO_STDERR } from '../output.ts';
import { type Session, withSession } from '../session.ts';
import { nextStopSignal } from '../signals.ts';

/** Without a daemon's checks to read, each question is answered from a capture made for it. */
function deskOfWorkspace(session: Session): AgentDesk {
  const { monitor, store, workspace } = session;
  const parts = { equipment: session, config: session.config, monitor, store, log: LOG_TO_STDERR };
  const [mappings, lanes] = [new MappingDesk(parts), new Lanes()];
  const observe = (instance: Instance) => lanes.run(instance, () => monitor.observe(instance));
  const observeAll = () =>
    Promise.all(parts.config.instances.map(async (instance) => ({ instance, ...(await observe(instance)) })));
  return {
    mappings,
    async instances() {
      parts.config = await loadConfig(await reopenWorkspace(workspace));
      return parts.config.instances;
    },
    checks: async () => new Map((await observeAll()).map(({ instance, check }) => [instance.id, check])),
    async report(instance) {
      const { report, assessments } = await observe(instance);
      // An agent's question must never write a mapping.
      if (assessments && 'settings' in instance)
        await mappings.review({ ...instance, settings: { ...instance.settings, autoApply: false } }, assessments);
      return report;
    },
    deadlines: async () =>
      deadlinesOf(
        (await observeAll()).map(({ instance, report: { id, notices } }) => ({
          id,
          notices,
          mappings: 'settings' in instance ? instance.settings.mappings : {},
        })),
      ),
    submit: (...submission) => mappings.submit(...submission),
    accept: (...choice) => mappings.accept(...choice),
    approve: (instance, request) => approve(monitor, instance, request),
  };
}

const hasMappings = ({ instances }: Config) =>
  instances.some((each) => 'settings' in each && Object.keys(each.settings.mappings).length > 0);

/** Proposals are kept in the data folder, so this makes one where there are mappings. */
export function mcp(options: GlobalOptions & { allowApprove?: boolean }): Promise<number> {
  return withSession({ ...options, keepsData: hasMappings }, async (session) => {
    const caller = {
      name: `agent of ${approverOf(session.workspace)}`,
      role: options.allowApprove ? 'approver' : 'agent',
    } as const;
    const server = agentServer(deskOfWorkspace(session), caller);
    await server.connect(new StdioServerTransport());
    await Promise.race([once(process.stdin, 'end'), nextStopSignal()]);
    await server.close();
    return EXIT.clean;
  });
}
