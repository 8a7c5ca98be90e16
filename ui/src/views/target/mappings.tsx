import { Link } from 'wouter';

import type { InstanceDetail } from '../../../../src/model/status.ts';
import { route } from '../../api/client.ts';

import { useRights } from '../../api/session.ts';
import { Badge } from '../../parts/badge.tsx';
import { Empty } from '../../parts/loaded.tsx';
import { Table } from '../../parts/table.tsx';
import { Subject } from '../../parts/vendor-text.tsx';
import { MAPPING_LOOKS } from '../mapping/looks.ts';

export function Mappings({ detail: { id, report, mappings: written } }: { detail: InstanceDetail }) {
  const { isAdmin } = useRights();
  const judged = report?.mappings ?? [];
  // The report names the file in effect, which may be an override.
  const mappings = judged.length > 0 ? judged : written;
  const table =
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
      {table}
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
