import { useEffect, useRef, useState } from 'react';
import type { InstanceReport } from '../../../../src/model/instance.ts';
import type { Json } from '../../../../src/model/json.ts';
import type { Proposal, Verification } from '../../../../src/model/mapping.ts';
import { visible } from '../../../../src/text/visible.ts';
import { hasCode, route } from '../../api/client.ts';
import { useFixed } from '../../api/queries.ts';
import { useRights } from '../../api/session.ts';
import { Callout, sentence } from '../../parts/callout.tsx';
import { useDraft } from '../../parts/kept.ts';
import { useSettled } from '../../parts/search.tsx';
import { Table } from '../../parts/table.tsx';
import { LineDiff, Pane } from '../../parts/text-diff.tsx';
import { Code, Message, valueText } from '../../parts/vendor-text.tsx';
import { Acceptance } from './acceptance.tsx';
import { Candidates } from './candidates.tsx';
import { EVIDENCE } from './looks.ts';

const TYPING_MS = 350;
const DRAFTS = new Map<string, string>();

/** What is known of the text in the editor. Undefined while it is being verified. */
function useVerdict(proposal: Proposal, text: string): (Verification & { isMalformed?: boolean }) | undefined {
  const { id, target, expression, evidence, reason = '', preview } = proposal;
  const settled = useSettled(text, TYPING_MS);
  const isEdited = settled !== expression && settled.trim() !== '';
  const { data, error, isFetching } = useFixed<Verification>(route`targets/${target}/proposals/${id}/verify`, id, {
    body: { expression: settled },
    enabled: isEdited,
  });
  if (text === expression)
    return {
      ...(proposal.status === 'repaired' && evidence ? { evidence } : { fault: reason }),
      output: preview?.after,
    };
  if (text.trim() === '') return { fault: 'it is empty', isMalformed: true };
  if (settled !== text || isFetching) return undefined;
  return error ? { fault: error.message, isMalformed: hasCode(error, 'bad_request') } : data;
}

function Outputs({ before, broken, after, isPending }: NonNullable<Proposal['preview']> & { isPending: boolean }) {
  const shown = (output: Json | undefined) => {
    if (output === undefined) return <p className="absent">no output</p>;
    const isAsBefore = before === undefined || valueText(output) === valueText(before);
    return isAsBefore ? (
      <Code text={valueText(output)} />
    ) : (
      <LineDiff before={valueText(before)} after={valueText(output)} />
    );
  };
  const isRestored = after !== undefined && before !== undefined && valueText(after) === valueText(before);
  return (
    <section className="stack tight">
      <h3>Output on a sample</h3>
      <div className="panes">
        <Pane label="Before the change">{shown(before)}</Pane>
        <Pane label="Now, without the repair" tone="old">
          {shown(broken)}
        </Pane>
        <Pane
          label={isRestored ? 'With the repair: the same as before' : 'With the repair'}
          tone={isRestored ? 'new' : undefined}
        >
          {isPending ? <p className="absent">running…</p> : shown(after)}
        </Pane>
      </div>
    </section>
  );
}

function Evidence({ verdict, isEdited }: { verdict: Verification | undefined; isEdited: boolean }) {
  if (!verdict)
    return (
      <Callout tone="neutral" icon="clock" title="Verifying…">
        It is run on the samples of both shapes.
      </Callout>
    );
  if ('fault' in verdict)
    return (
      <Callout
        tone={isEdited ? 'danger' : 'warning'}
        title={isEdited ? 'This text fails verification' : 'driftmend does not guess at this repair'}
      >
        <Message text={sentence(verdict.fault)} />
      </Callout>
    );
  const { title, words } = EVIDENCE[verdict.evidence];
  return (
    <Callout tone={verdict.evidence === 'replayed' ? 'good' : 'warning'} title={title}>
      {words}
    </Callout>
  );
}

/** Where it takes the place of the button that opened it, it also takes that button's focus. */
function Editor({
  text,
  onChange,
  takesFocus,
}: {
  text: string;
  onChange: (text: string) => void;
  takesFocus: boolean;
}) {
  const area = useRef<HTMLTextAreaElement>(null);
  useEffect(() => {
    if (takesFocus) area.current?.focus();
  }, [takesFocus]);
  return (
    <label className="pane editor">
      <span className="label">Expression, verified as you type</span>
      <textarea
        ref={area}
        className="mono"
        spellCheck={false}
        autoCapitalize="none"
        rows={Math.min(24, text.split('\n').length)}
        value={text}
        onChange={({ target }) => onChange(target.value)}
      />
    </label>
  );
}

export function Repair({ proposal, report }: { proposal: Proposal; report: InstanceReport | undefined }) {
  const { breaks, current, expression, candidates, preview, state, status } = proposal;
  const { decides } = useRights();
  const [text, setText] = useDraft(DRAFTS, proposal.id, expression);
  // The person's own text stays on offer after they have tried a candidate.
  const [ownText, setOwnText] = useState<string>();
  const choose = (chosen: string) => {
    if (![expression, ...candidates.map((each) => each.expression)].includes(text)) setOwnText(text);
    setText(chosen);
  };
  const [isEditing, setEditing] = useState(status === 'review' || text !== expression);
  const verdict = useVerdict(proposal, text);
  return (
    <>
      {state === 'rejected' && (
        <Callout tone="neutral" title="This proposal was rejected">
          The mapping is still broken. You can accept it after all, or edit it.
        </Callout>
      )}
      {breaks.length > 0 && (
        <Table
          label="What broke"
          rows={breaks}
          columns={[
            ['It reads', ({ path }) => <code>{visible(path)}</code>],
            ['What happened', ({ change }) => <Message text={sentence(change)} />, 'wide'],
            [
              'Output hit',
              ({ outputs }) => visible(outputs.map((name) => (name === '$' ? 'all of it' : name)).join(', ')),
            ],
            ['Evidence', ({ reason }) => <Message text={sentence(reason)} />, 'wide'],
          ]}
        />
      )}
      {candidates.length > 0 &&
        (decides ? (
          <Candidates proposal={proposal} text={text} ownText={ownText} onChoose={choose} />
        ) : (
          <p>Candidates: {visible(candidates.map(({ successor }) => successor).join(', '))}</p>
        ))}
      <section className="stack tight">
        <div className="toolbar">
          <h3>The repair</h3>
          {decides && !isEditing && (
            <button type="button" className="small" onClick={() => setEditing(true)}>
              Edit it yourself
            </button>
          )}
        </div>
        <div className="panes">
          <Pane label={text === current ? 'No change yet' : 'Change to the expression'}>
            <LineDiff before={current} after={text} />
          </Pane>
          {decides && isEditing && <Editor text={text} onChange={setText} takesFocus={status !== 'review'} />}
        </div>
        <div aria-live="polite">
          <Evidence verdict={verdict} isEdited={text !== expression} />
        </div>
        {decides && <Acceptance proposal={proposal} report={report} text={text} verdict={verdict} />}
      </section>
      {preview && <Outputs {...preview} after={verdict?.output} isPending={!verdict} />}
    </>
  );
}
