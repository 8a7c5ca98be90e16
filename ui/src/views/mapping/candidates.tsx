import type { Proposal } from '../../../../src/model/mapping.ts';
import { differingValues } from '../../../../src/text/differing-values.ts';
import { shorten, visible } from '../../../../src/text/visible.ts';
import { jsonText } from '../../api/client.ts';
import { sentence } from '../../parts/callout.tsx';

const MOST_DIFFERENCES = 3;
const LONGEST_VALUE = 80;

/** What one candidate gives, where the others for the same field give something else. */
function Differences({ proposal: { candidates, preview }, position }: { proposal: Proposal; position: number }) {
  const rivals = [...candidates.keys()].filter((at) => candidates[at]?.path === candidates[position]?.path);
  const outputs = preview?.candidates;
  if (!outputs || rivals.length < 2) return null;
  const differences = differingValues(rivals.map((at) => outputs[at]?.output));
  if (differences.length === 0)
    return <span className="small">The same output as the others, on the sample below.</span>;
  return differences.slice(0, MOST_DIFFERENCES).map(({ path, values }) => {
    const value = values[rivals.indexOf(position)];
    return (
      <span key={path} className="small">
        <code>{visible(path)}</code> is{' '}
        {value === undefined ? 'left out' : <code>{visible(shorten(jsonText(value), LONGEST_VALUE))}</code>}
      </span>
    );
  });
}

export function Candidates({
  proposal,
  text,
  ownText,
  onChoose,
}: {
  proposal: Proposal;
  text: string;
  ownText: string | undefined;
  onChoose: (expression: string) => void;
}) {
  return (
    <fieldset className="options">
      <legend>Candidates: the evidence does not settle it, so you choose</legend>
      {proposal.candidates.map(({ path, successor, reason, expression }, position) => (
        <label key={`${path} ${expression}`} className="option">
          <input type="radio" name="candidate" checked={text === expression} onChange={() => onChoose(expression)} />
          <b>
            <code>{visible(path)}</code> is now <code>{visible(successor)}</code>
          </b>
          <span className="quiet small">{sentence(visible(reason))}</span>
          <Differences proposal={proposal} position={position} />
        </label>
      ))}
      {ownText !== undefined && (
        <label className="option">
          <input type="radio" name="candidate" checked={text === ownText} onChange={() => onChoose(ownText)} />
          <b>What you typed</b>
        </label>
      )}
    </fieldset>
  );
}
