import type { EffectiveMapping, MappingVersion } from '../../../../src/model/mapping.ts';
import { call, route } from '../../api/client.ts';
import { useRead } from '../../api/queries.ts';
import { useRights } from '../../api/session.ts';
import { AskingButton, type Question } from '../../parts/actions.tsx';
import { Badge } from '../../parts/badge.tsx';
import { NoteField } from '../../parts/field.tsx';
import { Loaded } from '../../parts/loaded.tsx';
import { LineDiff, Pane } from '../../parts/text-diff.tsx';
import { Relative } from '../../parts/time.tsx';

const CAUSES: Record<MappingVersion['cause'], string> = {
  found: 'As the file had it',
  repair: 'Repaired',
  edit: 'Edited',
  pin: 'Kept while others were repaired',
  rollback: 'Rolled back',
};

export function Versions({ id, mapping: { name, expression: current } }: { id: string; mapping: EffectiveMapping }) {
  const path = route`targets/${id}/mappings/${name}`;
  const query = useRead<{ versions: MappingVersion[] }>(`${path}/versions`);
  const { decides } = useRights();
  const rollback = ({ number, expression }: MappingVersion): Question => ({
    title: `Roll ${name} back to version ${number}`,
    confirm: 'Roll back',
    body: (
      <>
        <Pane label="This takes effect at once">
          <LineDiff before={current} after={expression} />
        </Pane>
        <NoteField />
      </>
    ),
    work: (entered) =>
      call('POST', `${path}/rollback`, { to: number, note: entered('note') }).then(() => `Version ${number} is back`),
  });
  return (
    <section className="stack tight">
      <h3>Versions</h3>
      <Loaded query={query}>
        {({ versions }) =>
          versions.length === 0 ? (
            <p className="quiet">
              driftmend has not written to this file. Each repair becomes a version that you can roll back.
            </p>
          ) : (
            <ul className="card divided">
              {versions
                .map((version, index) => (
                  <li key={version.number} className="finding-head padded">
                    <details>
                      <summary>
                        <b>Version {version.number}</b>{' '}
                        <span className="quiet">
                          {CAUSES[version.cause]}
                          {version.by && ` by ${version.by}`}, <Relative at={version.at} />
                        </span>
                      </summary>
                      <div className="pane">
                        <LineDiff before={(versions[index - 1] ?? version).expression} after={version.expression} />
                      </div>
                    </details>
                    {version === versions.findLast(({ expression }) => expression === current) && (
                      <Badge tone="good" icon="ok" label="In use" />
                    )}
                    {decides && version.expression !== current && (
                      <AskingButton
                        className="small"
                        label={`Roll back to version ${version.number}`}
                        ask={() => rollback(version)}
                      >
                        Roll back…
                      </AskingButton>
                    )}
                  </li>
                ))
                .toReversed()}
            </ul>
          )
        }
      </Loaded>
    </section>
  );
}
