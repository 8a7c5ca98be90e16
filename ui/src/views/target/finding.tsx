import { type ReactNode, useState } from 'react';
import { Link } from 'wouter';
import type { Explanation, Finding } from '../../../../src/model/finding.ts';
import type { MappingReport } from '../../../../src/model/mapping.ts';
import { visible } from '../../../../src/text/visible.ts';
import { jsonText, route, withQuery } from '../../api/client.ts';
import { useFixed } from '../../api/queries.ts';
import { Badge } from '../../parts/badge.tsx';
import { Icon } from '../../parts/icon.tsx';
import { placeText, UsedAt } from '../../parts/used-at.tsx';
import { Code, Message, Subject, valueText } from '../../parts/vendor-text.tsx';
import { count, counted } from '../../parts/words.ts';
import { Change } from './change.tsx';

/** The two snapshots that findings are between. `version` changes when what a name stands for does. */
export interface Sides {
  id: string;
  from: string;
  to: string;
  version: string | undefined;
}

const SHORT_VALUE = 80;

function Example({ finding, sides: { id, from, to, version } }: { finding: string; sides: Sides }) {
  const { data } = useFixed<{ examples: (Explanation & { finding: string })[] }>(
    withQuery(route`targets/${id}/examples`, { from, to, finding }),
    version,
  );
  const { example, acceptedBy, refusal } = data?.examples.find((each) => each.finding === finding) ?? {};
  if (example === undefined) return null;
  const lead = acceptedBy === 'old' ? 'Example that was valid, and is now refused' : 'Example that you can now receive';
  const line = jsonText(example);
  if (line.length <= SHORT_VALUE)
    return (
      <p className="small">
        <span className="quiet">{lead}:</span> <code>{visible(line)}</code>
      </p>
    );
  return (
    <details className="small">
      <summary>{lead}</summary>
      <div className="pane">
        {refusal && <span className="label">{visible(refusal)}</span>}
        <Code text={valueText(example)} />
      </div>
    </details>
  );
}

function Reach({ finding: { subjects, subjectCount, alsoAt = [] } }: { finding: Finding }) {
  const places = [
    subjectCount > 1 ? counted(subjectCount - 1, 'other subject') : [],
    alsoAt.length > 0 ? counted(alsoAt.length, 'other path') : [],
  ].flat();
  return (
    places.length > 0 && (
      <details className="small">
        <summary>Also in {places.join(' and at ')}</summary>
        <ul className="names">
          {[...subjects.slice(1), ...alsoAt].map((name) => (
            <li key={name}>
              <Subject name={name} />
            </li>
          ))}
          {subjectCount > subjects.length && (
            <li className="quiet">and {count(subjectCount - subjects.length)} more</li>
          )}
        </ul>
      </details>
    )
  );
}

/** A finding's message, after its subject unless the message starts with that. */
export function Gist({ finding: { message, subjects } }: { finding: Finding }) {
  const [subject = '$'] = subjects;
  return (
    <span className="gist">
      {subject !== '$' && !message.startsWith(`${subject} `) && <Subject name={subject} />}{' '}
      <span>
        <Message text={message} />
      </span>
    </span>
  );
}

interface LineProps {
  finding: Finding;
  sides: Sides;
  broken: MappingReport[];
  /** The box that selects it, where it can be decided on. */
  tick: ReactNode;
  actions: ReactNode;
}

const isOfWholeSubject = ({ rule }: Finding) => rule.startsWith('subject-');

function Particulars({ finding, sides, broken, actions }: Omit<LineProps, 'tick'>) {
  const { rule, severity, severityIfUsed, usedAt } = finding;
  return (
    <div className="stack tight">
      {severityIfUsed && (
        <p className="quiet small">
          It would be {severityIfUsed === 'warning' ? 'a warning' : severityIfUsed} if you used this.
        </p>
      )}
      <UsedAt places={usedAt} />
      <Change finding={finding} />
      {severity === 'breaking' && !isOfWholeSubject(finding) && <Example finding={finding.id} sides={sides} />}
      <Reach finding={finding} />
      {broken.map(({ name, status }) => (
        <p key={name} className="hurts small">
          <Icon name="wrench" /> Breaks the mapping{' '}
          <Link href={route`/targets/${sides.id}/mappings/${name}`}>{name}</Link>
          {status === 'repaired' ? '. A repair is ready.' : '. It needs review.'}
        </p>
      ))}
      <div className="actions">
        {actions}
        <span className="rule quiet">Rule: {rule}</span>
      </div>
    </div>
  );
}

/** One line, which says what changed and whether it touches the team's own files. The rest is drawn once it is opened. */
export function FindingLine({ tick, ...props }: LineProps) {
  const [isOpen, setOpen] = useState(false);
  const [place] = props.finding.usedAt ?? [];
  return (
    <li className="finding">
      {tick}
      <details onToggle={({ target, currentTarget }) => target === currentTarget && setOpen(currentTarget.open)}>
        <summary>
          <Gist finding={props.finding} />
          {!isOpen && place && <code title="Your code uses it here">{placeText(place)}</code>}
          {!isOpen && props.broken.length > 0 && (
            <Badge
              tone="danger"
              icon="wrench"
              label={
                props.broken.length === 1
                  ? `Breaks the mapping ${props.broken[0]?.name}`
                  : `Breaks ${props.broken.length} mappings`
              }
            />
          )}
        </summary>
        {isOpen && <Particulars {...props} />}
      </details>
    </li>
  );
}
