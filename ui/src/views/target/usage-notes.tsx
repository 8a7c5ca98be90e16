import type { Comparison } from '../../../../src/model/finding.ts';
import { Callout } from '../../parts/callout.tsx';
import { Gradually } from '../../parts/gradually.tsx';
import { Message } from '../../parts/vendor-text.tsx';

const FIRST_SHOWN = 5;

/** A note about a setting starts with its key. */
export const isAboutUsage = (note: string): boolean => /^(?:code|uses|onlyMappings): /.test(note);

/** Where usage is in doubt, the findings are not those that the settings lead people to expect. */
export function UsageNotes({ comparison: { notes, narrowedBy } }: { comparison: Comparison }) {
  const own = notes.filter(isAboutUsage);
  return (
    own.length > 0 && (
      <Callout
        tone="warning"
        title={narrowedBy ? 'Some of what you use is not known' : 'What you use is not known, so every change counts'}
      >
        <Gradually items={own} first={FIRST_SHOWN}>
          {(shown) => (
            <ul>
              {shown.map((note) => (
                <li key={note}>
                  <Message text={note} />
                </li>
              ))}
            </ul>
          )}
        </Gradually>
      </Callout>
    )
  );
}
