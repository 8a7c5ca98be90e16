import type { Finding } from '../../../../src/model/finding.ts';
import { placeText } from '../../parts/used-at.tsx';
import { count } from '../../parts/words.ts';
import { Change } from './change.tsx';
import { Gist } from './finding.tsx';

const MOST_NAMED = 5;

const isReadByModels = ({ rule }: Finding) => rule === 'model-text-changed';

/** The first of the findings that a decision covers. Text that agents read comes first and is shown, as it can instruct them. */
export function FindingList({ findings }: { findings: readonly Finding[] }) {
  const named = findings.toSorted((a, b) => Number(isReadByModels(b)) - Number(isReadByModels(a))).slice(0, MOST_NAMED);
  return (
    findings.length > 0 && (
      <ul className="bulleted small">
        {named.map((finding) => (
          <li key={finding.id}>
            <Gist finding={finding} />
            {finding.usedAt?.[0] && <b> (used at {placeText(finding.usedAt[0])})</b>}
            {isReadByModels(finding) && <Change finding={finding} />}
          </li>
        ))}
        {findings.length > named.length && <li>and {count(findings.length - named.length)} more</li>}
      </ul>
    )
  );
}
