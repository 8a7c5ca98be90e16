import { visible } from '../../../../src/text/visible.ts';
import { call, route } from '../../api/client.ts';
import { AskingButton, type Question } from '../../parts/actions.tsx';
import { Callout } from '../../parts/callout.tsx';
import { NoteField } from '../../parts/field.tsx';
import { Subject } from '../../parts/vendor-text.tsx';
import { counted } from '../../parts/words.ts';
import { SIDES, type Side } from './marks.ts';
import { type Edit, type InstanceUsage, narrowedSides, requestOf, type Ticks } from './ticks.ts';

const LABELS: Record<Side, string> = { reads: 'You read', sends: 'You send' };
const WHOLES: Record<Side, string> = { reads: 'returns', sends: 'takes' };

function Listed({ ticks }: { ticks: Ticks | undefined }) {
  if (!ticks) return <p className="small">No longer ticked</p>;
  return SIDES.map((side) => (
    <p key={side} className="small">
      {LABELS[side]}:{' '}
      {ticks[side]?.length ? (
        <code>{visible(ticks[side].join(', '))}</code>
      ) : ticks[side] ? (
        'nothing ticked'
      ) : (
        'everything'
      )}
    </p>
  ));
}

interface SaveProps {
  id: string;
  usage: InstanceUsage;
  edits: Edit[];
  onSaved: () => Promise<void>;
  onDiscard: () => void;
}

/** Whatever would count less than it does now is said before it is saved. */
function Warnings({ usage: { narrowedBy, notes, subjects }, edits }: Pick<SaveProps, 'usage' | 'edits'>) {
  return (
    <>
      {!narrowedBy && edits.some(({ after }) => after) && (
        <Callout tone="warning" title="Every other change will drop to info">
          So far every change counts. {notes.length > 0 ? 'Once the notes on this page are dealt with' : 'After this'},
          a change to a subject or field that is not ticked or marked as used raises no alert, and does not fail CI.
          Tick all that you use first.
        </Callout>
      )}
      {edits.flatMap((edit) =>
        narrowedSides(
          edit,
          subjects.filter(({ subject }) => subject === edit.subject),
        ).map((side) => (
          <Callout key={`${side} ${edit.subject}`} tone="warning" title={`This narrows ${visible(edit.subject)}`}>
            So far all that it {WHOLES[side]} counts. After this, changes to the fields that are not ticked or marked as
            used drop to info.
          </Callout>
        )),
      )}
    </>
  );
}

export function SaveTicks({ id, usage, edits, onSaved, onDiscard }: SaveProps) {
  const ask = (): Question => ({
    title: `Save what you use of ${id}`,
    confirm: 'Save',
    body: (
      <>
        <Warnings usage={usage} edits={edits} />
        <ul className="stack tight">
          {edits.map(({ subject, after }) => (
            <li key={subject}>
              <Subject name={subject} />
              <Listed ticks={after} />
            </li>
          ))}
        </ul>
        <p className="quiet">
          This is written to <code>uses</code> in the workspace, so it holds in CI too. It adds to what is found in your
          code and mappings.
        </p>
        <NoteField />
      </>
    ),
    work: async (entered) => {
      await call('POST', route`targets/${id}/uses`, { ...requestOf(edits), note: entered('note') });
      await onSaved();
      return 'Saved what you use';
    },
  });
  return (
    <div className="toolbar kept">
      <div className="actions">
        <AskingButton className="primary" ask={ask}>
          Save…
        </AskingButton>
        <button type="button" onClick={onDiscard}>
          Discard
        </button>
        <span className="quiet small">Unsaved ticks in {counted(edits.length, 'subject')}</span>
      </div>
    </div>
  );
}
