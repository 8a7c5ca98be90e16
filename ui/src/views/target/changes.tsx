import type { StepRecord } from '../../../../src/model/instance.ts';
import type { InstanceDetail } from '../../../../src/model/status.ts';
import { Badge } from '../../parts/badge.tsx';
import { Empty } from '../../parts/loaded.tsx';
import { Table } from '../../parts/table.tsx';
import { count } from '../../parts/words.ts';
import { Contract } from '../contract/contract.tsx';
import { Findings } from './findings.tsx';

const hasFailed = ({ result }: StepRecord) => /^(?:failed|[45]\d\d)$/.test(result);

export function Steps({ steps }: { steps: readonly StepRecord[] }) {
  return (
    <Table
      label="Steps"
      rows={steps}
      columns={[
        ['Step', ({ step }) => step],
        ['Action', ({ action }) => <span className="mono">{action}</span>, 'wide'],
        [
          'Result',
          (step) => (
            <Badge
              tone={hasFailed(step) ? 'danger' : 'neutral'}
              icon={hasFailed(step) ? 'stop' : undefined}
              label={step.result}
            />
          ),
        ],
        ['Took', ({ durationMs }) => `${count(durationMs)} ms`],
      ]}
    />
  );
}

export function Changes({ detail }: { detail: InstanceDetail }) {
  const { id, report } = detail;
  if (report?.state === 'unapproved') return <Contract detail={detail} />;
  if (report?.steps?.length)
    return (
      <section className="stack tight">
        <h2>What the failed check did</h2>
        <Steps steps={report.steps} />
      </section>
    );
  if (!report?.baseline || !report.snapshot)
    return (
      <Empty icon="question" title="There is nothing to compare yet">
        That takes a check that succeeds.
      </Empty>
    );
  return (
    <Findings
      comparison={report}
      sides={{ id, from: 'baseline', to: report.snapshot, version: report.baseline.hash }}
      mappings={report.mappings}
    />
  );
}
