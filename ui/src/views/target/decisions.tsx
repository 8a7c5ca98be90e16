import { countBySeverity, type Finding } from '../../../../src/model/finding.ts';
import type { Incident } from '../../../../src/model/incident.ts';
import type { InstanceReport } from '../../../../src/model/instance.ts';
import { call, route } from '../../api/client.ts';
import { ActionButton, type Question } from '../../parts/actions.tsx';
import { STATE_LOOKS } from '../../parts/badge.tsx';
import { Callout } from '../../parts/callout.tsx';
import { NoteField, ReasonField, UntilField } from '../../parts/field.tsx';
import { Icon } from '../../parts/icon.tsx';
import { count, counted, shortHash, tallyOf } from '../../parts/words.ts';
import { FindingList } from './finding-list.tsx';

export function CheckNow({ id, className }: { id: string; className?: string | undefined }) {
  const work = async () => {
    const { state } = await call<InstanceReport>('POST', route`targets/${id}/check`);
    return `Checked ${id}: ${STATE_LOOKS[state].label.toLowerCase()}`;
  };
  return (
    <ActionButton className={className} work={work}>
      <Icon name="again" /> Check now
    </ActionButton>
  );
}

export function approval({ id, snapshot = '', baseline, findings, ignored, mappings }: InstanceReport): Question {
  const all = [...findings, ...ignored];
  const tally = tallyOf(countBySeverity(all.filter(({ severityIfUsed }) => !severityIfUsed)));
  const dropped = all.filter(({ severityIfUsed }) => severityIfUsed).length;
  const troubled = mappings.filter(({ status }) => status !== 'unaffected').map(({ name }) => name);
  return {
    title: baseline ? `Approve the changes to ${id}` : `Approve ${id} as it is now`,
    confirm: 'Approve',
    body: (
      <>
        <p>
          Snapshot <code>{shortHash(snapshot)}</code> becomes <code>baselines/{id}.json</code>.
          {tally && ` That accepts ${tally}.`}
          {dropped > 0 &&
            ` It ${tally && 'also '}accepts the ${counted(dropped, 'change')} to what you are not known to use.`}
          {ignored.length > 0 &&
            ` This includes the ${counted(ignored.length, 'that is', 'that are')} ignored or overridden now, for good.`}
        </p>
        <FindingList findings={all.filter(({ severity }) => severity !== 'info')} />
        {troubled.length > 0 && (
          <Callout tone="warning" title={`Repair ${troubled.join(', ')} first`}>
            <p>After approval, nothing reports this break any more.</p>
            <label className="choice">
              <input type="checkbox" name="force" required /> Approve all the same
            </label>
          </Callout>
        )}
        <NoteField />
      </>
    ),
    work: async (entered) => {
      await call('POST', route`targets/${id}/approve`, {
        expect: snapshot,
        note: entered('note'),
        force: entered('force') !== undefined,
      });
      return `Approved ${id}`;
    },
  };
}

export const acknowledgement = ({ id }: Incident): Question => ({
  title: 'Acknowledge the incident',
  confirm: 'Acknowledge',
  body: (
    <>
      <p>Others see that you have it, and reminders stop unless it gets worse.</p>
      <NoteField />
    </>
  ),
  work: (entered) =>
    call('POST', route`incidents/${id}/acknowledge`, { note: entered('note') }).then(() => 'Acknowledged'),
});

export const override = ({ id }: Incident): Question => ({
  title: 'Override the incident',
  confirm: 'Override',
  body: (
    <>
      <p>Its findings are ignored until then, in CI too. The baseline stays, and new findings still alert.</p>
      <ReasonField />
      <UntilField />
    </>
  ),
  work: (entered) =>
    call('POST', route`incidents/${id}/override`, { until: entered('until'), reason: entered('reason') }).then(
      () => `Overridden until ${entered('until')}`,
    ),
});

export const ignoring = (id: string, findings: Finding[], onDone?: () => void): Question => ({
  title: findings.length === 1 ? 'Ignore this finding' : `Ignore ${count(findings.length)} findings`,
  confirm: 'Ignore',
  body: (
    <>
      <FindingList findings={findings} />
      <p className="quiet">This is written to the workspace, so it holds in CI too.</p>
      <ReasonField />
      <UntilField isOptional />
    </>
  ),
  work: async (entered) => {
    await call('POST', route`targets/${id}/ignore`, {
      finding: findings.map((finding) => finding.id),
      reason: entered('reason'),
      until: entered('until'),
    });
    onDone?.();
    return findings.length === 1 ? 'The finding is ignored' : `${count(findings.length)} findings are ignored`;
  },
});

export function KeysAreData({ id, path }: { id: string; path: string }) {
  return (
    <ActionButton
      className="small"
      work={() => call('POST', route`targets/${id}/keys`, { path }).then(() => 'Those keys now count as data')}
    >
      These keys are data
    </ActionButton>
  );
}

export function StopIgnoring({ id, finding }: { id: string; finding: Finding }) {
  return (
    <ActionButton
      className="small"
      work={() => call('DELETE', route`targets/${id}/ignore/${finding.id}`).then(() => 'The finding counts again')}
    >
      Stop ignoring
    </ActionButton>
  );
}
