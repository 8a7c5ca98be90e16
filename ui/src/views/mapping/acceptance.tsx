import { useState } from 'react';
import { type InstanceReport, targetOf } from '../../../../src/model/instance.ts';
import type { Proposal, Verification } from '../../../../src/model/mapping.ts';
import { call, route } from '../../api/client.ts';
import { useAction } from '../../api/queries.ts';
import { AskingButton, BusyButton, type Question } from '../../parts/actions.tsx';
import { Failure } from '../../parts/callout.tsx';
import { Field, NoteField } from '../../parts/field.tsx';
import { toast } from '../../parts/toasts.tsx';
import { accept, acceptingAll, type Chosen } from './accepting.tsx';

function levelsOf(id: string): [level: string, words: string][] {
  const levels: [string, string][] = [['target', `All of ${targetOf(id)}`]];
  if (id.includes('@')) levels.unshift(['environment', `The environment ${id.replace(/\+.*/, '')}`]);
  if (id.includes('+')) levels.unshift(['account', `Only the account ${id}`]);
  return levels;
}

interface AcceptanceProps {
  proposal: Proposal;
  report: InstanceReport | undefined;
  text: string;
  verdict: (Verification & { isMalformed?: boolean }) | undefined;
}

export function Acceptance({ proposal, report, text, verdict }: AcceptanceProps) {
  const { id, target, mapping, expression, current, status, state } = proposal;
  const levels = levelsOf(target);
  const [level, setLevel] = useState(levels[0]?.[0]);
  const [note, setNote] = useState('');
  // Forcing holds for one text, so that a later edit is not forced unseen.
  const [forcedText, setForcedText] = useState<string>();
  const hasFault = verdict !== undefined && 'fault' in verdict;
  const mayForce = hasFault && !verdict.isMalformed && text !== current;
  const force = mayForce && forcedText === text;
  const chosen: Chosen = {
    proposal,
    level,
    force,
    expression: text === expression && status === 'repaired' ? undefined : text,
    evidence: verdict && 'evidence' in verdict ? verdict.evidence : undefined,
  };
  const accepting = useAction(async () => toast(await accept(chosen, note || undefined)));
  // An approval is refused while any mapping is broken, and there is none to make where only values changed.
  const mayApprove =
    !force &&
    report?.state === 'drifted' &&
    report.snapshot !== report.baseline?.hash &&
    report.mappings.every((each) => each.name === mapping || each.status === 'unaffected');
  const isAcceptable = verdict && (!hasFault || force);
  const className = mayApprove ? undefined : 'primary';
  const rejection = (): Question => ({
    title: 'Reject this proposal',
    confirm: 'Reject',
    body: (
      <>
        <p>It is never applied automatically. The mapping stays broken until someone repairs it.</p>
        <NoteField />
      </>
    ),
    work: (entered) =>
      call('POST', route`targets/${target}/proposals/${id}/reject`, { note: entered('note') }).then(() => 'Rejected'),
  });
  return (
    <div className="stack tight">
      {mayForce && (
        <label className="choice">
          <input type="checkbox" checked={force} onChange={() => setForcedText(force ? undefined : text)} /> I mean it
          so: accept this text although it is not verified
        </label>
      )}
      <div className="acceptance">
        <Field label="Apply to">
          {(ids) => (
            <select {...ids} value={level} onChange={(event) => setLevel(event.target.value)}>
              {levels.map(([value, words]) => (
                <option key={value} value={value}>
                  {words}
                </option>
              ))}
            </select>
          )}
        </Field>
        <Field label="Note" isOptional>
          {(ids) => <input {...ids} value={note} onChange={(event) => setNote(event.target.value)} />}
        </Field>
        <div className="actions">
          {state === 'open' && <AskingButton ask={rejection}>Reject…</AskingButton>}
          {isAcceptable ? (
            <BusyButton className={className} isBusy={accepting.isPending} onClick={() => accepting.mutate(undefined)}>
              Accept the repair
            </BusyButton>
          ) : (
            <button type="button" className={className} disabled>
              Accept the repair
            </button>
          )}
          {mayApprove && (
            <AskingButton
              className="primary"
              isDisabled={!isAcceptable}
              ask={() => acceptingAll(report, [chosen], note)}
            >
              Accept and approve…
            </AskingButton>
          )}
        </div>
      </div>
      <Failure error={accepting.error} />
    </div>
  );
}
