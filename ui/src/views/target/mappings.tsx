import { Link } from 'wouter';
import type { EffectiveMapping } from '../../../../src/model/mapping.ts';
import type { InstanceDetail } from '../../../../src/model/status.ts';
import { route } from '../../api/client.ts';
import { useRead } from '../../api/queries.ts';
import { useRights } from '../../api/session.ts';
import { Badge } from '../../parts/badge.tsx';
import { Empty, Loaded } from '../../parts/loaded.tsx';
import { Table } from '../../parts/table.tsx';
import { Subject } from '../../parts/vendor-text.tsx';
import { MAPPING_LOOKS } from '../mapping/looks.ts';

type Listed = Pick<EffectiveMapping, 'name' | 'subject' | 'direction' | 'file'>;

export function Mappings({ detail: { id, report } }: { detail: InstanceDetail }) {
  const { isAdmin } = useRights();
  const judged = report?.mappings ?? [];
  // A report has no mappings while the source cannot be reached.
  const written = useRead<{ mappings: Listed[] }>(route`targets/${id}/mappings`, { enabled: judged.length === 0 });
  const table = (mappings: Listed[]) =>
    mappings.length === 0 ? (
      <Empty icon="wrench" title="It has no mappings">
        A mapping is a JSONata expression that turns the vendor's data into yours. driftmend tells you when a change
        breaks one, and proposes the repair.
      </Empty>
    ) : (
      <Table
        label="Mappings"
        rows={mappings}
        columns={[
          ['Mapping', ({ name }) => <Link href={route`/targets/${id}/mappings/${name}`}>{name}</Link>],
          [
            'State',
            ({ name }) => <Badge {...MAPPING_LOOKS[judged.find((each) => each.name === name)?.status ?? 'unknown']} />,
          ],
          [
            'Subject',
            ({ subject, direction }) => (
              <>
                <Subject name={subject} /> <span className="quiet">{direction}</span>
              </>
            ),
            'wide',
          ],
          ['File', ({ file }) => <span className="mono">{file}</span>, 'wide'],
        ]}
      />
    );
  return (
    <>
      {judged.length > 0 ? table(judged) : <Loaded query={written}>{({ mappings }) => table(mappings)}</Loaded>}
      {isAdmin && (
        <div className="actions">
          <Link className="button" href={route`/targets/${id}/write-mapping`}>
            Add a mapping
          </Link>
        </div>
      )}
    </>
  );
}
