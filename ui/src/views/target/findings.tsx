import { type ChangeEvent, useDeferredValue, useMemo, useState } from 'react';
import { Link } from 'wouter';
import { groupBy } from '../../../../src/collections/maps.ts';
import { type Comparison, type Finding, type Severity } from '../../../../src/model/finding.ts';
import type { MappingReport } from '../../../../src/model/mapping.ts';
import { usageHeadline } from '../../../../src/text/usage-headline.ts';
import { route } from '../../api/client.ts';
import { useRights } from '../../api/session.ts';
import { AskingButton } from '../../parts/actions.tsx';
import { type Look, SEVERITY_LOOKS } from '../../parts/badge.tsx';
import { Gradually } from '../../parts/gradually.tsx';
import { Icon } from '../../parts/icon.tsx';
import { Empty } from '../../parts/loaded.tsx';
import { matching, SearchBox, useFilters } from '../../parts/search.tsx';
import { dayText } from '../../parts/time.tsx';
import { Message, Subject } from '../../parts/vendor-text.tsx';
import { count } from '../../parts/words.ts';
import { ignoring, KeysAreData, StopIgnoring } from './decisions.tsx';
import { FindingLine, type Sides } from './finding.tsx';
import { isAboutUsage } from './usage-notes.tsx';

interface FindingsProps {
  comparison: Comparison;
  sides: Sides;
  /** Only for the current findings, which are the ones that can be decided on. */
  mappings?: MappingReport[];
}

const FIRST_SHOWN = 20;
const FEW = 5;

/** Findings that dropped to info stand apart from those that would be harmless to anyone. */
type Heading = Severity | 'dropped';

const HEADINGS: Heading[] = ['breaking', 'warning', 'dropped', 'info'];

const headingOf = ({ severity, severityIfUsed }: Finding): Heading => (severityIfUsed ? 'dropped' : severity);

const LOOKS: Record<Heading, Look> = {
  ...SEVERITY_LOOKS,
  dropped: { tone: 'neutral', icon: 'info', label: 'Dropped to info' },
};

const MEANINGS: Record<Heading, string> = {
  breaking: 'A valid call can fail, or something you read can be missing',
  warning: 'A person should look',
  dropped: 'They would count if you used what they touch',
  info: 'Nothing that you rely on',
};

const firstSubject = ({ subjects }: Finding) => subjects[0] ?? '$';

/** Subjects that came or went stand together. Other findings stand with those of their subject. */
const groupOf = (finding: Finding) => (finding.rule.startsWith('subject-') ? finding.rule : firstSubject(finding));

interface SectionProps extends FindingsProps {
  heading: Heading;
  findings: Finding[];
  isOpen: boolean;
  selected: ReadonlySet<string>;
  onSelect: (findings: Finding[], isSelected: boolean) => void;
}

function Section({ heading, findings, isOpen, selected, onSelect, comparison, sides, mappings }: SectionProps) {
  const { decides } = useRights();
  const isDecidable = decides && mappings !== undefined && (heading === 'breaking' || heading === 'warning');
  const { tone, icon, label } = LOOKS[heading];
  // The subjects whose changes break a mapping come first.
  const ordered = useMemo(() => {
    const hurting = new Set(mappings?.flatMap((mapping) => mapping.findings));
    const hurts = (group: Finding[]) => Number(group.some(({ id }) => hurting.has(id)));
    return groupBy(findings, groupOf)
      .sort((a, b) => hurts(b) - hurts(a))
      .flat();
  }, [findings, mappings]);
  const ticking = (these: Finding[]) => ({
    checked: these.every(({ id }) => selected.has(id)),
    onChange: ({ target }: ChangeEvent<HTMLInputElement>) => onSelect(these, target.checked),
  });
  return (
    <details className={`severity ${tone}`} open={isOpen}>
      <summary>
        <h2>
          <Icon name={icon} /> {label} <span className="count">{count(findings.length)}</span>
        </h2>
        <span className="quiet small">{MEANINGS[heading]}</span>
      </summary>
      <div className="stack">
        {heading === 'dropped' && (
          <p className="small">
            {usageHeadline(comparison)?.dropped}. If you do use one, tick it in{' '}
            <Link href={route`/targets/${sides.id}/contract`}>the contract</Link>.
          </p>
        )}
        <Gradually items={ordered} first={FIRST_SHOWN}>
          {(shown) => (
            <div className="card">
              {isDecidable && findings.length > 1 && (
                <label className="card-head select-all small">
                  <input type="checkbox" {...ticking(findings)} /> Select all {count(findings.length)}
                </label>
              )}
              <ul className="divided">
                {shown.map((finding) => (
                  <FindingLine
                    key={finding.id}
                    finding={finding}
                    sides={sides}
                    broken={mappings?.filter((mapping) => mapping.findings.includes(finding.id)) ?? []}
                    tick={
                      isDecidable && (
                        <input type="checkbox" aria-label={`Select: ${finding.message}`} {...ticking([finding])} />
                      )
                    }
                    actions={
                      isDecidable && (
                        <>
                          {finding.keysAt !== undefined && <KeysAreData id={sides.id} path={finding.keysAt} />}
                          <AskingButton className="small" ask={() => ignoring(sides.id, [finding])}>
                            Ignore…
                          </AskingButton>
                        </>
                      )
                    }
                  />
                ))}
              </ul>
            </div>
          )}
        </Gradually>
      </div>
    </details>
  );
}

function Asides({ comparison, sides, mappings }: FindingsProps) {
  const { ignored } = comparison;
  // Those about usage are shown above the findings.
  const notes = comparison.notes.filter((note) => !isAboutUsage(note));
  const { decides } = useRights();
  return (
    <>
      {ignored.length > 0 && (
        <details className="severity neutral" open={ignored.some(({ until }) => until)}>
          <summary>
            <h2>
              Ignored <span className="count">{count(ignored.length)}</span>
            </h2>
          </summary>
          <Gradually items={ignored} first={FIRST_SHOWN}>
            {(shown) => (
              <ul className="card divided">
                {shown.map((finding) => (
                  <li key={finding.id} className="finding-head padded">
                    <div>
                      <p>
                        <Message text={finding.message} />
                      </p>
                      <p className="quiet small">
                        <Subject name={firstSubject(finding)} /> · {finding.severity} · <q>{finding.reason}</q>
                        {finding.until && ` · until ${dayText(finding.until)}`}
                      </p>
                    </div>
                    {decides && mappings && <StopIgnoring id={sides.id} finding={finding} />}
                  </li>
                ))}
              </ul>
            )}
          </Gradually>
        </details>
      )}
      {notes.length > 0 && (
        <details className="severity neutral" open={notes.length <= FEW}>
          <summary>
            <h2>
              Notes <span className="count">{count(notes.length)}</span>
            </h2>
            <span className="quiet small">What could not be compared, and settings without effect</span>
          </summary>
          <ul className="card divided">
            {notes.map((note) => (
              <li key={note} className="padded">
                <Message text={note} />
              </li>
            ))}
          </ul>
        </details>
      )}
    </>
  );
}

export function Findings(props: FindingsProps) {
  const { findings } = props.comparison;
  const [filter, change] = useFilters();
  const search = useDeferredValue(filter('search'));
  const sections = useMemo(() => {
    const matches = matching(search);
    const found = findings.filter(({ message, subjects, rule }) => matches(`${message} ${subjects.join(' ')} ${rule}`));
    return HEADINGS.map((heading) => ({
      heading,
      findings: found.filter((finding) => headingOf(finding) === heading),
    })).filter((section) => section.findings.length > 0);
  }, [findings, search]);
  const [selected, setSelected] = useState<ReadonlySet<string>>(new Set());
  const select = (these: Finding[], isSelected: boolean) => {
    const next = new Set(selected);
    for (const { id } of these) next[isSelected ? 'add' : 'delete'](id);
    setSelected(next);
  };
  // What the filter hides, or a later check no longer finds, is not decided on.
  const chosen = sections
    .flatMap((section) => section.findings)
    .filter(({ id, severity }) => selected.has(id) && severity !== 'info');
  return (
    <>
      {(findings.length > FEW || search) && (
        <SearchBox
          label="Filter by subject, field or rule"
          value={filter('search')}
          onChange={(text) => change({ search: text })}
        />
      )}
      {sections.length === 0 && (
        <Empty icon={search ? 'search' : 'ok'} title={search ? 'No change matches' : 'No changes'} />
      )}
      {sections.map((section, position) => (
        <Section
          key={section.heading}
          {...props}
          {...section}
          selected={selected}
          onSelect={select}
          isOpen={
            section.heading === 'dropped'
              ? search !== undefined
              : section.heading !== 'info' || position === 0 || section.findings.length <= FEW
          }
        />
      ))}
      {chosen.length > 0 && (
        <div className="toolbar kept">
          <b>{count(chosen.length)} selected</b>
          <div className="actions">
            <button type="button" onClick={() => setSelected(new Set())}>
              Clear
            </button>
            <AskingButton
              className="primary"
              ask={() => ignoring(props.sides.id, chosen, () => setSelected(new Set()))}
            >
              Ignore selected…
            </AskingButton>
          </div>
        </div>
      )}
      <Asides {...props} />
    </>
  );
}
