import type { AuditEntry } from '../../../src/model/access.ts';
import { usePages } from '../api/queries.ts';
import { Badge } from '../parts/badge.tsx';
import { Empty, Loaded, MorePages } from '../parts/loaded.tsx';
import { Page } from '../parts/page.tsx';
import { Table } from '../parts/table.tsx';
import { Exact } from '../parts/time.tsx';

/** Hashes and ids are cut to what tells them apart; the tooltip has them whole. */
const brief = (detail: string) => detail.replace(/([0-9a-f]{8})[0-9a-f-]{24,}/g, '$1…');

export function Audit() {
  const query = usePages<{ entries: AuditEntry[]; nextCursor?: string }>('audit');
  return (
    <Page title="Audit log" lead="Who decided what, and why. Nothing is ever removed from it.">
      <Loaded query={query}>
        {({ pages }) =>
          pages[0]?.entries.length ? (
            <Table
              label="Audit log"
              rows={pages.flatMap(({ entries }) => entries)}
              columns={[
                ['When', ({ at }) => <Exact at={at} />],
                ['Who', ({ actor }) => <b>{actor}</b>],
                ['Action', ({ action }) => <Badge tone="neutral" label={action.replaceAll('-', ' ')} />],
                ['Target', ({ target }) => target],
                ['Why', ({ note }) => note, 'wide'],
                [
                  'Detail',
                  ({ detail }) =>
                    detail && (
                      <span className="quiet" title={detail}>
                        {brief(detail)}
                      </span>
                    ),
                  'wide',
                ],
              ]}
            />
          ) : (
            <Empty icon="clock" title="Nothing has been decided yet" />
          )
        }
      </Loaded>
      <MorePages query={query} />
    </Page>
  );
}
