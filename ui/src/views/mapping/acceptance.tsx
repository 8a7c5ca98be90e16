import { useState } from 'react';
import { targetOf } from '../../../../src/model/instance.ts';
import type { Proposal, Verification } from '../../../../src/model/mapping.ts';
import { call, route } from '../../api/client.ts';
import { useAction } from '../../api/queries.ts';
import { AskingButton, BusyButton, type Question } from '../../parts/actions.tsx';
import { Failure } from '../../parts/callout.tsx';
import { Field, NoteField } from '../../parts/field.tsx';
import { toast } from '../../parts/toasts.tsx';

function levelsOf(id: string): [level: string, words: string][] {
  const levels: [string, string][] = [['target', `All of ${targetOf(id)}`]];
  if (id.includes('@')) levels.unshift(['environment', `The environment ${id.replace(/\+.*/, '')}`]);
  if (id.includes('+')) levels.unshift(['account', `Only the account ${id}`]);
  return levels;
}

interface AcceptanceProps {
  proposal: Proposal;
  text: string;
  verdict: (Verification & { isMalformed?: boolean }) | undefined;
}

export function Acceptance({
  proposal: { id, target, expression, current, status, state },
  text,
  verdict,
}: AcceptanceProps) {
  const levels = levelsOf(target);
  const [level, setLevel] = useState(levels[0]?.[0]);
  const [note, setNote] = useState('');
  // Forcing holds for one text, so that a later edit is not forced unseen.
  const [forcedText, setForcedText] = useState<string>();
  const hasFault = verdict !== undefined && 'fault' in verdict;
  const mayForce = hasFault && !verdict.isMalformed && text !== current;
  const force = mayForce && forcedText === text;
  const path = route`targets/${target}/proposals/${id}`;
  const accept = useAction(async () => {
    const own = text === expression && status === 'repaired' ? undefined : text;
    const { file, pinned } = await call<{ file: string; pinned: string[] }>('POST', `${path}/accept`, {
      level,
      expression: own,
      force,
      note: note || undefined,
    });
    toast(`Wrote ${file}${pinned.length > 0 ? `. The old mapping stays for ${pinned.join(', ')}` : ''}`);
  });
  const rejection = (): Question => ({
    title: 'Reject this proposal',
    confirm: 'Reject',
    body: (
      <>
        <p>It is never applied automatically. The mapping stays broken until someone repairs it.</p>
        <NoteField />
      </>
    ),
    work: (entered) => call('POST', `${path}/reject`, { note: entered('note') }).then(() => 'Rejected'),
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
          {verdict && (!hasFault || force) ? (
            <BusyButton className="primary" isBusy={accept.isPending} onClick={() => accept.mutate(undefined)}>
              Accept the repair
            </BusyButton>
          ) : (
            <button type="button" className="primary" disabled>
              Accept the repair
            </button>
          )}
        </div>
      </div>
      <Failure error={accept.error} />
    </div>
  );
}
