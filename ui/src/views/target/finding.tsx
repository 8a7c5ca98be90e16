import type { ReactNode } from 'react';
import { Link } from 'wouter';
import type { Explanation, Finding } from '../../../../src/model/finding.ts';
import type { Json } from '../../../../src/model/json.ts';
import type { MappingReport } from '../../../../src/model/mapping.ts';
import { visible } from '../../../../src/text/visible.ts';
import { jsonText, route, withQuery } from '../../api/client.ts';
import { useFixed } from '../../api/queries.ts';
import { Icon } from '../../parts/icon.tsx';
import { SideBySide } from '../../parts/text-diff.tsx';
import { UsedAt } from '../../parts/used-at.tsx';
import { Code, Message, Subject, valueText } from '../../parts/vendor-text.tsx';
import { count, counted } from '../../parts/words.ts';

/** The two snapshots that findings are between. `version` changes when what a name stands for does. */
export interface Sides {
  id: string;
  from: string;
  to: string;
  version: string | undefined;
}

const SHORT_VALUE = 80;

function textOf(value: Json | undefined): string | undefined {
  if (value === undefined || typeof value === 'string') return value;
  const line = jsonText(value);
  return line.length <= SHORT_VALUE / 2 ? line : valueText(value);
}

/** For rules whose findings carry no values, as the rule itself says what they were. */
const IMPLIED_SIDES: [RegExp, string, string][] = [
  [/became-required$/, 'optional', 'required'],
  [/became-optional$/, 'required', 'optional'],
  [/became-nullable$/, 'never null', 'may be null'],
  [/became-non-?null/, 'may be null', 'never null'],
];

function sidesOf({ rule, before, after, path, renamedTo }: Finding): (string | undefined)[] {
  const name = path?.split('.').at(-1);
  const named = (text: string | undefined, label = name) => (text !== undefined && label ? `${label}: ${text}` : text);
  if (before === undefined && after === undefined)
    return (
      IMPLIED_SIDES.find(([pattern]) => pattern.test(rule))
        ?.slice(1)
        .map((text) => named(`${text}`)) ?? []
    );
  const sides = [textOf(before), textOf(after)];
  return /field-(?:added|removed)$/.test(rule) ? [named(sides[0]), named(sides[1], renamedTo)] : sides;
}

function Example({
  finding,
  sides: { id, from, to, version },
  batch,
}: {
  finding: string;
  sides: Sides;
  batch: string[];
}) {
  const { data } = useFixed<{ examples: (Explanation & { finding: string })[] }>(
    withQuery(route`targets/${id}/examples`, { from, to, finding: batch }),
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

interface CardProps {
  finding: Finding;
  sides: Sides;
  /** The findings whose examples are fetched together with this one's; none where it has no example. */
  batch: string[];
  broken: MappingReport[];
  action: ReactNode;
}

export function FindingCard({ finding, sides, batch, broken, action }: CardProps) {
  const { message, rule, severityIfUsed, usedAt } = finding;
  const [before, after] = sidesOf(finding);
  return (
    <li className="finding">
      <div className="finding-head">
        <p>
          <Message text={message} />
          {severityIfUsed && (
            <span className="quiet small">
              {' '}
              It would be {severityIfUsed === 'warning' ? 'a warning' : severityIfUsed} if you used this.
            </span>
          )}
        </p>
        <span className="rule quiet">{rule}</span>
        {action}
      </div>
      <UsedAt places={usedAt} />
      {(before ?? after) !== undefined && (
        <SideBySide before={before} after={after} isProse={/description|text/.test(rule)} />
      )}
      {batch.length > 0 && <Example finding={finding.id} sides={sides} batch={batch} />}
      <Reach finding={finding} />
      {broken.map(({ name, status }) => (
        <p key={name} className="hurts small">
          <Icon name="wrench" /> Breaks the mapping{' '}
          <Link href={route`/targets/${sides.id}/mappings/${name}`}>{name}</Link>
          {status === 'repaired' ? '. A repair is ready.' : '. It needs review.'}
        </p>
      ))}
    </li>
  );
}
