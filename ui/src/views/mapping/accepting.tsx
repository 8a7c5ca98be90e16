import { countBySeverity } from '../../../../src/model/finding.ts';
import type { InstanceReport } from '../../../../src/model/instance.ts';
import type { Proposal } from '../../../../src/model/mapping.ts';
import { call, route } from '../../api/client.ts';
import type { Question } from '../../parts/actions.tsx';
import { NoteField } from '../../parts/field.tsx';
import { LineDiff, Pane } from '../../parts/text-diff.tsx';
import { toastFailure } from '../../parts/toasts.tsx';
import { counted, shortHash, tallyOf } from '../../parts/words.ts';
import { FindingList } from '../target/finding-list.tsx';
import { EVIDENCE } from './looks.ts';

/** A repair as it is about to be accepted. `expression` is set where the text is not the proposed one. */
export interface Chosen {
  proposal: Proposal;
  evidence?: Proposal['evidence'];
  expression?: string | undefined;
  level?: string | undefined;
  force?: boolean;
}

/** Gives the words that say what was written. */
export async function accept({ proposal, expression, level, force }: Chosen, note: string | undefined) {
  const { file, pinned } = await call<{ file: string; pinned: string[] }>(
    'POST',
    route`targets/${proposal.target}/proposals/${proposal.id}/accept`,
    { level, expression, force, note },
  );
  return `Wrote ${file}${pinned.length > 0 ? `. The old mapping stays for ${pinned.join(', ')}` : ''}`;
}

/** What an approval takes in besides the changes that the repairs are for. */
function OtherFindings({ report: { findings, ignored, mappings } }: { report: InstanceReport }) {
  const repaired = new Set(mappings.flatMap((mapping) => mapping.findings));
  const others = [...findings, ...ignored].filter(({ id }) => !repaired.has(id));
  if (others.length === 0) return <p>The approval covers no other finding.</p>;
  const dropped = others.filter(({ severityIfUsed }) => severityIfUsed).length;
  const tally = tallyOf(countBySeverity(others.filter(({ severityIfUsed }) => !severityIfUsed)));
  const kinds = [tally, dropped > 0 && `${counted(dropped, 'change')} to what you are not known to use`];
  return (
    <div className="stack tight">
      <p>
        <b>The approval also covers {counted(others.length, 'other finding')}:</b>{' '}
        {kinds.filter(Boolean).join(', plus ')}.
      </p>
      <FindingList findings={others.filter(({ severity }) => severity !== 'info')} />
    </div>
  );
}

/** Accepts the repairs, and then approves the snapshot of `report`, where that differs from the baseline. */
export function acceptingAll(report: InstanceReport, repairs: Chosen[], startingNote = ''): Question {
  const { id, snapshot = '', baseline } = report;
  const approves = snapshot !== baseline?.hash;
  const what = repairs.length === 1 ? 'the repair' : `${repairs.length} repairs`;
  return {
    title: approves ? `Accept ${what} and approve ${id}` : `Accept ${what}`,
    confirm: approves ? 'Accept and approve' : 'Accept',
    body: (
      <>
        {repairs.map(({ proposal, expression = proposal.expression, evidence = 'inferred' }) => (
          <div key={proposal.id} className="stack tight">
            <Pane label={`The mapping ${proposal.mapping}`}>
              <LineDiff before={proposal.current} after={expression} />
            </Pane>
            <p className="small">
              <b>{EVIDENCE[evidence].title}.</b> {EVIDENCE[evidence].words}
            </p>
          </div>
        ))}
        {approves && (
          <>
            <p>
              Snapshot <code>{shortHash(snapshot)}</code> then becomes <code>baselines/{id}.json</code>.
            </p>
            <OtherFindings report={report} />
          </>
        )}
        <NoteField startsAs={startingNote} />
      </>
    ),
    work: async (entered) => {
      const note = entered('note');
      const written: string[] = [];
      try {
        for (const repair of repairs) written.push(await accept(repair, note));
        if (approves) await call('POST', route`targets/${id}/approve`, { expect: snapshot, note });
      } catch (error) {
        if (written.length === 0 || !(error instanceof Error)) throw error;
        const failure = new Error(`${written.join('. ')}. But ${id} is not approved: ${error.message}`);
        // The dialog closes when its repair is no longer on offer, so it cannot show this.
        toastFailure(failure);
        throw failure;
      }
      return [...written, ...(approves ? [`Approved ${id}`] : [])].join('. ');
    },
  };
}
