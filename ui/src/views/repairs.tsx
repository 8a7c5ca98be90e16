import { Link } from 'wouter';
import type { Proposal } from '../../../src/model/mapping.ts';
import { route } from '../api/client.ts';
import { usePages } from '../api/queries.ts';
import { Badge } from '../parts/badge.tsx';
import { Empty, Loaded, MorePages } from '../parts/loaded.tsx';
import { Page } from '../parts/page.tsx';
import { Table } from '../parts/table.tsx';
import { Message } from '../parts/vendor-text.tsx';
import { EVIDENCE } from './mapping/looks.ts';

function Readiness({ proposal: { state, status, evidence } }: { proposal: Proposal }) {
  if (state === 'rejected') return <Badge tone="neutral" icon="close" label="Rejected" />;
  if (status !== 'repaired' || !evidence) return <Badge tone="danger" icon="stop" label="Needs review" />;
  return <Badge tone={evidence === 'replayed' ? 'good' : 'warning'} icon="wrench" label={EVIDENCE[evidence].title} />;
}

export function Repairs() {
  const query = usePages<{ proposals: Proposal[]; nextCursor?: string }>('proposals');
  return (
    <Page title="Repairs" lead="Mappings that a vendor's change has broken, each with what driftmend proposes.">
      <Loaded query={query}>
        {({ pages }) =>
          pages[0]?.proposals.length ? (
            <Table
              label="Proposals"
              rows={pages.flatMap(({ proposals }) => proposals)}
              keyOf={({ id }) => id}
              columns={[
                [
                  'Mapping',
                  ({ target, mapping, id, submittedBy }) => (
                    <Link href={route`/targets/${target}/mappings/${mapping}?proposal=${id}`}>
                      {target} / {mapping}
                      {submittedBy && `, from ${submittedBy}`}
                    </Link>
                  ),
                ],
                ['Repair', (proposal) => <Readiness proposal={proposal} />],
                [
                  'What broke',
                  ({ breaks, reason = '' }) => (
                    <Message text={breaks.map(({ path, change }) => `\`${path}\`: ${change}`).join('; ') || reason} />
                  ),
                  'wide',
                ],
              ]}
            />
          ) : (
            <Empty icon="ok" title="No mapping is broken" />
          )
        }
      </Loaded>
      <MorePages query={query} />
    </Page>
  );
}
