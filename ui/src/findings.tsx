import { useState } from 'react';
import type { Finding } from '../../src/model/finding.ts';
import type { MappingReport } from '../../src/model/mapping.ts';
import type { InstanceStatus } from '../../src/model/status.ts';
import { visible } from '../../src/text/visible.ts';
import { diffWords } from '../../src/text/word-diff.ts';
import { useTarget } from './api.ts';

const PAGE = 50;
const SPAN_TAGS = { same: 'span', removed: 'del', added: 'ins' } as const;

function WordDiff({ finding }: { finding: Finding }) {
  const spans = diffWords(finding);
  return (
    spans && (
      <p className="words">
        {spans.map(({ kind, text }, position) => {
          const Tag = SPAN_TAGS[kind];
          return <Tag key={position}>{text}</Tag>;
        })}
      </p>
    )
  );
}

function FindingRow({ finding }: { finding: Finding }) {
  const { severity, message, subjects, subjectCount, rule } = finding;
  return (
    <li>
      <span className={`severity ${severity}`}>{severity}</span>
      <div>
        <p>{message}</p>
        <WordDiff finding={finding} />
        <p className="quiet">
          {subjects[0] !== undefined &&
            (subjectCount > 1 || !message.startsWith(subjects[0])) &&
            `${visible(subjects[0])}${subjectCount > 1 ? ` and ${subjectCount - 1} more` : ''} · `}
          {rule}
        </p>
      </div>
    </li>
  );
}

function MappingRow({ mapping, target }: { mapping: MappingReport; target: string }) {
  const { name, status, error, reason, breaks = [] } = mapping;
  const changes = breaks.map(({ path, change }) => `${path}: ${change}`).join('; ');
  return (
    <li>
      <span className="severity breaking">mapping</span>
      <div>
        <p>{visible(`${name}: ${error ?? (changes || reason)}`)}</p>
        {status !== 'error' && (
          <p className="quiet">
            {status === 'review' ? 'It needs review' : 'It can be repaired'}: <code>{`driftmend mend ${target}`}</code>
          </p>
        )}
      </div>
    </li>
  );
}

export function Findings({ target }: { target: InstanceStatus }) {
  const { data, error } = useTarget(target);
  const [shown, setShown] = useState(PAGE);
  if (!data?.report) return <p>{error ? error.message : 'Loading…'}</p>;
  const { findings, snapshot, mappings } = data.report;
  const faulty = mappings.filter(({ status }) => status !== 'unaffected');
  return (
    <>
      <ul className="findings">
        {faulty.map((mapping) => (
          <MappingRow key={mapping.name} mapping={mapping} target={target.id} />
        ))}
        {findings.slice(0, shown).map((finding) => (
          <FindingRow key={finding.id} finding={finding} />
        ))}
      </ul>
      {findings.length > shown && (
        <button type="button" onClick={() => setShown(shown + 4 * PAGE)}>
          Show more of the other {findings.length - shown}
        </button>
      )}
      <p className="quiet">
        To accept these changes: <code>{`driftmend approve ${target.id} --expect ${snapshot?.slice(0, 15)}`}</code>
      </p>
    </>
  );
}
