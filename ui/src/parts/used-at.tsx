import { type CodePlace, MOST_PLACES } from '../../../src/model/usage.ts';
import { visible } from '../../../src/text/visible.ts';
import { counted } from './words.ts';

const FIRST_SHOWN = 3;

export const placeText = ({ file, line }: CodePlace): string => `${visible(file)}:${line}`;

function Places({ places }: { places: readonly CodePlace[] }) {
  return (
    <ul className="places">
      {places.map(placeText).map((text) => (
        <li key={text}>
          <code>{text}</code>
        </li>
      ))}
    </ul>
  );
}

/** The lines of the team's own files that use something. */
export function UsedAt({ places = [] }: { places: readonly CodePlace[] | undefined }) {
  const rest = places.slice(FIRST_SHOWN);
  return (
    places.length > 0 && (
      <div className="used-at small">
        <b>Used at</b>
        <div>
          <Places places={places.slice(0, FIRST_SHOWN)} />
          {rest.length > 0 && (
            <details className="small">
              <summary>
                {places.length === MOST_PLACES && 'At least '}
                {counted(rest.length, 'more place')}
              </summary>
              <Places places={rest} />
            </details>
          )}
        </div>
      </div>
    )
  );
}
