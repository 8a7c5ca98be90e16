import { useDeferredValue, useMemo } from 'react';
import { Link } from 'wouter';
import { groupBy } from '../../../../src/collections/maps.ts';
import { type Comparison, type Finding, type Severity } from '../../../../src/model/finding.ts';
import type { MappingReport } from '../../../../src/model/mapping.ts';
import { usageHeadline } from '../../../../src/text/usage-headline.ts';
import { route } from '../../api/client.ts';
import { useRights } from '../../api/session.ts';
import { type Look, SEVERITY_LOOKS } from '../../parts/badge.tsx';
import { Gradually } from '../../parts/gradually.tsx';
import { Icon } from '../../parts/icon.tsx';
import { Empty } from '../../parts/loaded.tsx';
import { matching, SearchBox, useFilters } from '../../parts/search.tsx';
import { dayText } from '../../parts/time.tsx';
import { Message, Subject } from '../../parts/vendor-text.tsx';
import { count } from '../../parts/words.ts';
import { Ignore, KeysAreData, StopIgnoring } from './decisions.tsx';
import { FindingCard, type Sides } from './finding.tsx';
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

const OF_WHOLE_SUBJECTS: Record<string, string> = { 'subject-removed': 'Removed', 'subject-added': 'Added' };

/** Subjects that came or went are one list each: a card for every one would only repeat its name. */
const groupOf = (finding: Finding) => OF_WHOLE_SUBJECTS[finding.rule] ?? firstSubject(finding);

function GroupTitle({ first }: { first: Finding | undefined }) {
  return (
    <h3 className="card-head">{first && (OF_WHOLE_SUBJECTS[first.rule] ?? <Subject name={firstSubject(first)} />)}</h3>
  );
}

function Section({
  heading,
  findings,
  isOpen,
  comparison,
  sides,
  mappings,
}: FindingsProps & { heading: Heading; findings: Finding[]; isOpen: boolean }) {
  const { decides } = useRights();
  const { tone, icon, label } = LOOKS[heading];
  // The subjects whose changes break a mapping come first.
  const ordered = useMemo(() => {
    const hurting = new Set(mappings?.flatMap((mapping) => mapping.findings));
    const hurts = (group: Finding[]) => Number(group.some(({ id }) => hurting.has(id)));
    return groupBy(findings, groupOf)
      .sort((a, b) => hurts(b) - hurts(a))
      .flat();
  }, [findings, mappings]);
  // Examples are asked for a batch at a time, as each request compares the contracts anew.
  const batchOf = (finding: Finding) => {
    const start = ordered.indexOf(finding);
    return ordered
      .slice(start - (start % FIRST_SHOWN))
      .slice(0, FIRST_SHOWN)
      .map(({ id }) => id);
  };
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
          {(shown) =>
            groupBy(shown, groupOf).map((group) => (
              <section key={group[0]?.id} className="card">
                <GroupTitle first={group[0]} />
                <ul className="divided">
                  {group.map((finding) => (
                    <FindingCard
                      key={finding.id}
                      finding={finding}
                      sides={sides}
                      batch={heading === 'breaking' && !OF_WHOLE_SUBJECTS[finding.rule] ? batchOf(finding) : []}
                      broken={mappings?.filter((mapping) => mapping.findings.includes(finding.id)) ?? []}
                      action={
                        decides &&
                        mappings &&
                        finding.severity !== 'info' && (
                          <div className="actions">
                            {finding.keysAt !== undefined && <KeysAreData id={sides.id} path={finding.keysAt} />}
                            <Ignore id={sides.id} finding={finding} />
                          </div>
                        )
                      }
                    />
                  ))}
                </ul>
              </section>
            ))
          }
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
          isOpen={
            section.heading === 'dropped'
              ? search !== undefined
              : section.heading !== 'info' || position === 0 || section.findings.length <= FEW
          }
        />
      ))}
      <Asides {...props} />
    </>
  );
}
