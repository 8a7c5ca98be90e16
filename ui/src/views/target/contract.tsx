import { type ReactNode, useState } from 'react';
import type { FieldSummary, Kind, SubjectSummary } from '../../../../src/model/contract.ts';
import type { InstanceDetail } from '../../../../src/model/status.ts';
import { visible } from '../../../../src/text/visible.ts';
import { jsonText, route, withQuery } from '../../api/client.ts';
import { useFixed } from '../../api/queries.ts';
import { Badge } from '../../parts/badge.tsx';
import { Gradually } from '../../parts/gradually.tsx';
import { Empty, Loaded } from '../../parts/loaded.tsx';
import { matching, SearchBox, useFilters } from '../../parts/search.tsx';
import { Message, Subject } from '../../parts/vendor-text.tsx';
import { counted, shortHash } from '../../parts/words.ts';

interface Place {
  /** The snapshot's path in the API. */
  base: string;
  version: string | undefined;
  subject: string;
  path: string[];
}

const FIRST_SHOWN = 100;

/** Its children are fetched only once it is opened. */
function Branch({ label, place, startsOpen = false }: { label: ReactNode; place: Place; startsOpen?: boolean }) {
  const [isOpen, setOpen] = useState(startsOpen);
  return (
    <details
      open={startsOpen}
      onToggle={({ target, currentTarget }) => target === currentTarget && setOpen(currentTarget.open)}
    >
      <summary>{label}</summary>
      {isOpen && <Fields place={place} />}
    </details>
  );
}

function FieldLabel({ field: { name, type, required, deprecated, description, values } }: { field: FieldSummary }) {
  return (
    <span className="leaf">
      <b className="mono">{visible(name)}</b> <span className="quiet">{visible(type)}</span>
      {required && <Badge tone="neutral" label="required" />}
      {deprecated && <Badge tone="warning" label="deprecated" />}
      {values && <code>{visible(values.map((value) => jsonText(value)).join(' | '))}</code>}
      {description && (
        <span className="quiet small about">
          <Message text={description.replace(/\s+/g, ' ')} />
        </span>
      )}
    </span>
  );
}

function Fields({ place }: { place: Place }) {
  const { base, version, subject, path } = place;
  const query = useFixed<{ fields: FieldSummary[] }>(withQuery(`${base}/fields`, { subject, path }), version);
  return (
    <Loaded query={query}>
      {({ fields }) => (
        <Gradually items={fields} first={FIRST_SHOWN}>
          {(shown) => (
            <ul>
              {shown.length === 0 && <li className="quiet end">The contract describes no input or output for it.</li>}
              {shown.map((field) => (
                <li key={field.name} className={field.hasFields ? undefined : 'end'}>
                  {field.hasFields ? (
                    <Branch
                      label={<FieldLabel field={field} />}
                      place={{ ...place, path: [...path, field.name] }}
                      startsOpen={path.length === 0}
                    />
                  ) : (
                    <FieldLabel field={field} />
                  )}
                </li>
              ))}
            </ul>
          )}
        </Gradually>
      )}
    </Loaded>
  );
}

export function Contract({ detail: { id, report } }: { detail: InstanceDetail }) {
  const [filter, change] = useFilters();
  const snapshot = filter('snapshot') ?? (report?.state === 'unapproved' ? report.snapshot : undefined) ?? 'baseline';
  const [base, version] = [route`targets/${id}/snapshots/${snapshot}`, report?.baseline?.hash];
  const query = useFixed<{ kind: Kind; subjects: SubjectSummary[] }>(`${base}/subjects`, version);
  const matches = matching(filter('search'));
  return (
    <Loaded query={query}>
      {({ kind, subjects }) => {
        const found = subjects.filter(({ name }) => matches(name));
        return (
          <>
            <div className="toolbar">
              <h2>
                {snapshot === 'baseline' ? 'The baseline' : `Snapshot ${shortHash(snapshot)}`}{' '}
                <span className="quiet small">
                  {kind}, {counted(subjects.length, 'subject')}
                </span>
              </h2>
              <SearchBox label="Filter subjects" value={filter('search')} onChange={(search) => change({ search })} />
            </div>
            {found.length === 0 && <Empty icon="search" title="No subject matches" />}
            <Gradually items={found} first={FIRST_SHOWN}>
              {(shown) => (
                <ul className="card divided tree" hidden={shown.length === 0}>
                  {shown.map(({ name, deprecated }) => (
                    <li key={name}>
                      <Branch
                        label={
                          <span className="leaf">
                            <Subject name={name} /> {deprecated && <Badge tone="warning" label="deprecated" />}
                          </span>
                        }
                        place={{ base, version, subject: name, path: [] }}
                        startsOpen={subjects.length === 1}
                      />
                    </li>
                  ))}
                </ul>
              )}
            </Gradually>
          </>
        );
      }}
    </Loaded>
  );
}
