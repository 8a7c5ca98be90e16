import type { DeliveryRecord } from '../../../../src/model/delivery.ts';
import { call, route } from '../../api/client.ts';
import { usePages } from '../../api/queries.ts';
import { useRights } from '../../api/session.ts';
import { ActionButton } from '../../parts/actions.tsx';
import { Badge, type Look } from '../../parts/badge.tsx';
import { Empty, Loaded, MorePages } from '../../parts/loaded.tsx';
import { Page } from '../../parts/page.tsx';
import { Table } from '../../parts/table.tsx';
import { Relative } from '../../parts/time.tsx';
import { Message } from '../../parts/vendor-text.tsx';
import { counted } from '../../parts/words.ts';
import { AddChannel, Channels, useChannels } from './channels.tsx';

type Delivery = DeliveryRecord & { title: string; lines: string[] };

const LOOKS: Record<Delivery['state'], Look> = {
  delivered: { tone: 'good', icon: 'ok', label: 'Delivered' },
  pending: { tone: 'warning', icon: 'clock', label: 'Pending' },
  failed: { tone: 'danger', icon: 'stop', label: 'Failed' },
};

function Content({ delivery: { title, lines, error } }: { delivery: Delivery }) {
  return (
    <>
      <details>
        <summary>{title}</summary>
        <ul className="names small">
          {lines.map((line, position) => (
            <li key={position}>
              <Message text={line} />
            </li>
          ))}
        </ul>
      </details>
      {error && <p className="small problem">{error}</p>}
    </>
  );
}

export function Alerts() {
  const { isAdmin } = useRights();
  const query = usePages<{ deliveries: Delivery[]; nextCursor?: string }>('deliveries');
  const hasNoChannel = useChannels().data?.channels.length === 0;
  const redeliver = (id: string) =>
    call('POST', route`deliveries/${id}/redeliver`).then(() => 'It is being sent again, under the same id');
  return (
    <Page
      title="Alerts"
      lead="Where alerts go, and whether each one arrived."
      actions={isAdmin && <AddChannel className={hasNoChannel ? 'primary' : undefined} />}
    >
      <section className="stack tight">
        <h2>Channels</h2>
        <Channels />
      </section>
      <section className="stack tight">
        <h2>Deliveries</h2>
        <Loaded query={query}>
          {({ pages }) =>
            pages[0]?.deliveries.length ? (
              <Table
                label="Deliveries"
                rows={pages.flatMap(({ deliveries }) => deliveries)}
                keyOf={({ id }) => id}
                columns={[
                  ['State', ({ state }) => <Badge {...LOOKS[state]} />],
                  ['Alert', (delivery) => <Content delivery={delivery} />, 'wide'],
                  ['Channel', ({ channel }) => channel],
                  [
                    'When',
                    ({ state, at, attempts }) => (
                      <>
                        {state === 'pending' && 'next try '}
                        <Relative at={at} />
                        {attempts > 1 && <p className="quiet small">{counted(attempts, 'attempt')}</p>}
                      </>
                    ),
                  ],
                  isAdmin && [
                    'Redeliver',
                    ({ id, state }) => (
                      <ActionButton className="small" work={() => redeliver(id)}>
                        {state === 'pending' ? 'Try now' : 'Redeliver'}
                      </ActionButton>
                    ),
                    'act',
                  ],
                ]}
              />
            ) : (
              <Empty icon="bell" title="No alert has been sent" />
            )
          }
        </Loaded>
        <MorePages query={query} />
      </section>
    </Page>
  );
}
