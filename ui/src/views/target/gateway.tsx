import type { GatewayMode, GatewayState, Verdict } from '../../../../src/model/gateway.ts';
import { BASE, route } from '../../api/client.ts';
import { useRead } from '../../api/queries.ts';
import { CopyButton } from '../../parts/actions.tsx';
import { Badge, type Look } from '../../parts/badge.tsx';
import { Empty, Loaded } from '../../parts/loaded.tsx';
import { Table } from '../../parts/table.tsx';
import { Relative } from '../../parts/time.tsx';
import { Message, Subject } from '../../parts/vendor-text.tsx';
import { count } from '../../parts/words.ts';

const LOOKS: Record<Verdict['treatment'], Look> = {
  withheld: { tone: 'danger', icon: 'stop', label: 'Withheld' },
  pinned: { tone: 'warning', icon: 'warning', label: 'Served as it was approved' },
  hidden: { tone: 'info', icon: 'info', label: 'Hidden until approved' },
  served: { tone: 'good', icon: 'ok', label: 'Served' },
};
const ORDER = Object.keys(LOOKS);

export function Gateway({ id, mode }: { id: string; mode: GatewayMode }) {
  const query = useRead<GatewayState>(route`targets/${id}/gateway`);
  const address = location.origin + BASE + route`/gateway/${id}/mcp`;
  return (
    <>
      <div className="toolbar">
        <p>
          {mode === 'enforce' ? 'Clients see only what was approved' : 'It only observes, so clients see everything'} at{' '}
          <code>{address}</code>
        </p>
        <CopyButton text={address}>Copy the address</CopyButton>
      </div>
      <Loaded query={query}>
        {({ verifiedAt, tools, contradictions }) =>
          verifiedAt ? (
            <>
              {contradictions.length > 0 && (
                <Table
                  label="Results that do not fit the baseline"
                  rows={contradictions}
                  columns={[
                    ['Tool', ({ tool }) => <Subject name={tool} />],
                    ['How its result does not fit the baseline', ({ fault }) => <Message text={fault} />, 'wide'],
                    ['Times', (each) => count(each.count)],
                    ['Last', ({ lastAt }) => <Relative at={lastAt} />],
                  ]}
                />
              )}
              <Table
                label="Tools"
                rows={tools.toSorted((a, b) => ORDER.indexOf(a.treatment) - ORDER.indexOf(b.treatment))}
                columns={[
                  ['Tool', ({ name }) => <Subject name={name} />, 'wide'],
                  [
                    mode === 'enforce' ? 'It is' : 'In enforce mode it would be',
                    ({ treatment }) => <Badge {...LOOKS[treatment]} />,
                  ],
                  ['Because of', ({ rules }) => rules.join(', '), 'wide'],
                ]}
              />
              <p className="quiet small">
                Verified <Relative at={verifiedAt} />
              </p>
            </>
          ) : (
            <Empty icon="clock" title="No client has connected since the daemon started">
              A client needs a token with the role gateway.
            </Empty>
          )
        }
      </Loaded>
    </>
  );
}
