import { Link } from 'wouter';
import type { InstanceReport } from '../../../../src/model/instance.ts';
import type { Json } from '../../../../src/model/json.ts';
import type { EffectiveMapping, Proposal } from '../../../../src/model/mapping.ts';
import type { InstanceDetail } from '../../../../src/model/status.ts';
import { hasCode, route, withQuery } from '../../api/client.ts';
import { useFixed, useRead } from '../../api/queries.ts';
import { useRights } from '../../api/session.ts';
import { AskingButton } from '../../parts/actions.tsx';
import { Badge } from '../../parts/badge.tsx';
import { Callout, Failure, sentence } from '../../parts/callout.tsx';
import { Loaded } from '../../parts/loaded.tsx';
import { useFilters } from '../../parts/search.tsx';
import { Pane } from '../../parts/text-diff.tsx';
import { Code, Message, Subject, valueText } from '../../parts/vendor-text.tsx';
import { approval } from '../target/decisions.tsx';
import { MAPPING_LOOKS } from './looks.ts';
import { Repair } from './repair.tsx';
import { Versions } from './versions.tsx';

function LiveOutput({
  id,
  mapping,
  snapshot,
}: {
  id: string;
  mapping: EffectiveMapping;
  snapshot: string | undefined;
}) {
  const query = useFixed<{ data: Json }>(
    route`targets/${id}/mappings/${mapping.name}/run`,
    [mapping.expression, snapshot],
    { body: {} },
  );
  return (
    <Pane label="Its output on the vendor's data now">
      <Loaded query={query}>{({ data }) => <Code text={valueText(data)} />}</Loaded>
    </Pane>
  );
}

function Working({ detail: { id, report }, mapping }: { detail: InstanceDetail; mapping: EffectiveMapping }) {
  const { decides } = useRights();
  const judged = report?.mappings.find(({ name }) => name === mapping.name);
  const isJustRepaired =
    judged?.status === 'unaffected' && judged.repairedFor === report?.snapshot && report?.state === 'drifted';
  const isLast = report?.mappings.every(({ status }) => status === 'unaffected');
  return (
    <>
      {judged?.error && (
        <Callout tone="warning" title="It cannot be checked">
          <Message text={sentence(judged.error)} />
        </Callout>
      )}
      {isJustRepaired && (
        <Callout
          tone="good"
          title="It is repaired, and in use"
          actions={
            decides &&
            isLast && (
              <AskingButton className="primary" ask={() => approval(report)}>
                Approve…
              </AskingButton>
            )
          }
        >
          {isLast
            ? 'What is left is to approve the new contract, which ends the incident.'
            : 'Other mappings of this target still need you.'}
        </Callout>
      )}
      <div className="panes">
        <Pane label="Expression">
          <Code text={mapping.expression.trimEnd()} />
        </Pane>
        {decides && judged?.checkedWith === 'samples' && (
          <LiveOutput id={id} mapping={mapping} snapshot={report?.snapshot} />
        )}
      </div>
    </>
  );
}

/** driftmend's own proposal, and those that agents have submitted. One that is ready comes up first. */
function Proposals({ proposals, report }: { proposals: Proposal[]; report: InstanceReport | undefined }) {
  const [filter, change] = useFilters();
  const shown =
    proposals.find(({ id }) => id === filter('proposal')) ??
    proposals.find(({ status, state }) => status === 'repaired' && state === 'open') ??
    proposals[0];
  return (
    <>
      {proposals.length > 1 && (
        <fieldset className="chips">
          <legend className="unseen">Proposal</legend>
          {proposals.map(({ id, submittedBy = 'driftmend' }) => (
            <button key={id} type="button" aria-pressed={id === shown?.id} onClick={() => change({ proposal: id })}>
              From {submittedBy}
            </button>
          ))}
        </fieldset>
      )}
      {shown && <Repair key={shown.id} proposal={shown} report={report} />}
    </>
  );
}

export function Mapping({ detail, name }: { detail: InstanceDetail; name: string }) {
  const { id, report } = detail;
  const effective = useRead<EffectiveMapping>(route`targets/${id}/mappings/${name}`);
  const proposed = useRead<{ proposals: Proposal[] }>(route`targets/${id}/proposals`);
  const status = report?.mappings.find((each) => each.name === name)?.status ?? 'unknown';
  const { isAdmin } = useRights();
  const editor = withQuery(route`/targets/${id}/write-mapping`, { name });
  if (hasCode(effective.error, 'bad_request'))
    return (
      <Failure
        error={effective.error}
        actions={
          isAdmin && (
            <Link className="button primary" href={editor}>
              Write the mapping
            </Link>
          )
        }
      />
    );
  return (
    <Loaded query={effective}>
      {(mapping) => (
        <>
          <div>
            <h2 className="titled">
              {name} <Badge {...MAPPING_LOOKS[status]} />
            </h2>
            <p className="quiet small">
              <span className="mono">{mapping.file}</span> · the {mapping.direction} of{' '}
              <Subject name={mapping.subject} />
              {isAdmin && status !== 'repaired' && status !== 'review' && (
                <>
                  {' '}
                  · <Link href={editor}>Edit the mapping</Link>
                </>
              )}
            </p>
          </div>
          <Loaded query={proposed}>
            {({ proposals }) => {
              const own = proposals.filter((each) => each.mapping === name);
              return own.length > 0 ? (
                <Proposals proposals={own} report={report} />
              ) : (
                <Working detail={detail} mapping={mapping} />
              );
            }}
          </Loaded>
          <Versions id={id} mapping={mapping} />
        </>
      )}
    </Loaded>
  );
}
