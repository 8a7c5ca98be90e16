import type { DeliveryRecord } from '../../../src/model/delivery.ts';
import { call, route } from '../api/client.ts';
import { usePages, useRead } from '../api/queries.ts';
import { useRights } from '../api/session.ts';
import { ActionButton } from '../parts/actions.tsx';
import { Badge, type Look } from '../parts/badge.tsx';
import { Empty, Loaded, MorePages } from '../parts/loaded.tsx';
import { Page } from '../parts/page.tsx';
import { Table } from '../parts/table.tsx';
import { Relative } from '../parts/time.tsx';
import { Message } from '../parts/vendor-text.tsx';
import { counted } from '../parts/words.ts';

interface Channel {
  id: string;
  type?: string;
  minSeverity?: string;
  events?: string[];
  tags?: string[];
  problem?: string;
}

type Delivery = DeliveryRecord & { title: string; lines: string[] };

const LOOKS: Record<Delivery['state'], Look> = {
  delivered: { tone: 'good', icon: 'ok', label: 'Delivered' },
  pending: { tone: 'warning', icon: 'clock', label: 'Pending' },
  failed: { tone: 'danger', icon: 'stop', label: 'Failed' },
};

const routingOf = ({ minSeverity, events, tags }: Channel) =>
  [`${minSeverity} and above`, events && `events ${events.join(', ')}`, tags && `tags ${tags.join(', ')}`]
    .filter(Boolean)
    .join(' · ');

async function sendTest(id: string): Promise<string> {
  const { error } = await call<{ error?: string }>('POST', route`channels/${id}/test`);
  if (error) throw new Error(`${id} did not take the test alert: ${error}`);
  return `${id} took the test alert`;
}

function Channels() {
  const { isAdmin } = useRights();
  const query = useRead<{ channels: Channel[] }>('channels');
  return (
    <Loaded query={query}>
      {({ channels }) =>
        channels.length === 0 ? (
          <Empty icon="bell" title="Nobody is alerted">
            Add a webhook, Slack, Discord, Teams, PagerDuty or email under <code>alerts</code> in{' '}
            <code>driftmend.yaml</code>.
          </Empty>
        ) : (
          <Table
            label="Channels"
            rows={channels}
            keyOf={({ id }) => id}
            columns={[
              ['Channel', ({ id }) => <b>{id}</b>],
              ['Type', ({ type }) => type ?? <Badge tone="warning" icon="warning" label="Held back" />],
              ['Gets', (channel) => channel.problem ?? routingOf(channel), 'wide'],
              isAdmin && [
                'Test',
                ({ id }) => (
                  <ActionButton className="small" work={() => sendTest(id)}>
                    Send a test
                  </ActionButton>
                ),
                'act',
              ],
            ]}
          />
        )
      }
    </Loaded>
  );
}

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
  const redeliver = (id: string) =>
    call('POST', route`deliveries/${id}/redeliver`).then(() => 'It is being sent again, under the same id');
  return (
    <Page title="Alerts" lead="Where alerts go, and whether each one arrived.">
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
