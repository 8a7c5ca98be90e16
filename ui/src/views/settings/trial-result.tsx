import type { Trial } from '../../../../src/model/trial.ts';
import { Callout, sentence } from '../../parts/callout.tsx';
import { Gradually } from '../../parts/gradually.tsx';
import { Message, Subject } from '../../parts/vendor-text.tsx';
import { counted } from '../../parts/words.ts';
import { Steps } from '../target/changes.tsx';

const FIRST_SHOWN = 10;

export function TrialResult({
  trial: { error, kind, subjects, notices, notes, steps },
  title,
}: {
  trial: Trial;
  title?: string;
}) {
  const remarks = [...notices.map(({ message }) => message), ...notes];
  const list = (heading: string, items: string[], show: (item: string) => React.ReactNode) =>
    items.length > 0 && (
      <div>
        <h2 className="eyebrow">{heading}</h2>
        <Gradually items={items} first={FIRST_SHOWN}>
          {(shown) => (
            <ul className="names">
              {shown.map((item, position) => (
                <li key={position}>{show(item)}</li>
              ))}
            </ul>
          )}
        </Gradually>
      </div>
    );
  return (
    <section className="stack" aria-label={title ?? 'Result of the test'}>
      {error === undefined ? (
        <Callout tone="good" title={title ?? `It works: ${kind}, with ${counted(subjects.length, 'subject')}`} isAlert>
          Nothing has been saved yet.
        </Callout>
      ) : (
        <Callout tone="danger" title="It cannot be captured" isAlert>
          <Message text={sentence(error)} />
        </Callout>
      )}
      {list(
        'What would be watched',
        subjects.map(({ name }) => name),
        (name) => (
          <Subject name={name} />
        ),
      )}
      {list('Deprecations and notes', remarks, (text) => (
        <Message text={text} />
      ))}
      {steps.length > 0 && <Steps steps={steps} />}
    </section>
  );
}
