import { asArray, asString, isObject } from '../../../../src/model/json.ts';
import { Subject } from '../../parts/vendor-text.tsx';
import { counted } from '../../parts/words.ts';
import type { Draft } from './draft.ts';
import { LinesInput } from './inputs.tsx';

export function UsageFields({ draft }: { draft: Draft }) {
  const withFields = asArray(draft.get(['uses'])).filter(isObject);
  return (
    <>
      <div className="columns">
        <LinesInput
          draft={draft}
          path={['code']}
          label="Your code"
          placeholder="src"
          hint="One folder or file of the workspace to a line. It is searched, never run. Changes to what it does not use then count as info."
        />
        <LinesInput
          draft={draft}
          path={['uses']}
          label="What you use"
          placeholder="GET /invoices*"
          hint="One subject or pattern to a line, with all its fields. Changes to what is neither here nor in your code then count as info."
        />
      </div>
      {withFields.length > 0 && (
        <details className="small">
          <summary>
            You also use chosen fields of {counted(withFields.length, 'subject')}. Saving keeps them; change them in the
            Contract tab or as YAML.
          </summary>
          <ul className="names">
            {withFields.map(({ subject }, position) => (
              <li key={position}>
                <Subject name={asString(subject) ?? ''} />
              </li>
            ))}
          </ul>
        </details>
      )}
    </>
  );
}

export function OnlyMappings({ draft }: { draft: Draft }) {
  return (
    <div>
      <label className="choice">
        <input
          type="checkbox"
          checked={draft.get(['onlyMappings']) === true}
          onChange={({ target }) => draft.set(['onlyMappings'], target.checked || undefined)}
        />
        Only these mappings read what the vendor returns
      </label>
      <p className="small quiet">Changes to what they do not use then count as info.</p>
    </div>
  );
}
