import { type ReactNode, useState } from 'react';
import type { FieldSummary, Kind } from '../../../../src/model/contract.ts';
import { own } from '../../../../src/model/json.ts';
import { visible } from '../../../../src/text/visible.ts';
import { jsonText, withQuery } from '../../api/client.ts';
import { useFixed } from '../../api/queries.ts';
import { Badge } from '../../parts/badge.tsx';
import { Gradually } from '../../parts/gradually.tsx';
import { Loaded } from '../../parts/loaded.tsx';
import { Message } from '../../parts/vendor-text.tsx';
import { type FieldAddress, markOf, type Side } from './marks.ts';
import { Tick, UsedMark } from './tick.tsx';
import { hasTick, toggled } from './ticks.ts';
import type { SubjectUsage } from './use-ticks.ts';

interface Place {
  /** The snapshot's path in the API. */
  base: string;
  version: string | undefined;
  kind: Kind;
  subject: string;
  path: string[];
  /** Absent where usage is not shown, as for a past snapshot. */
  usage: SubjectUsage | undefined;
  showsOnlyUsed: boolean;
  /** Absent at the top of a subject, and in a tool's prose. */
  address?: FieldAddress | undefined;
  /** Set in a document's list, whose rows are positions. A path leaves those out. */
  isInList?: boolean;
}

export const FIRST_SHOWN = 100;

const SIDE_OF_PART: Record<string, Side> = {
  input: 'sends',
  arguments: 'sends',
  output: 'reads',
  result: 'reads',
  document: 'reads',
};

function addressOf(
  { path, address, isInList, subject }: Place,
  { name, type }: FieldSummary,
): FieldAddress | undefined {
  if (path.length > 0) return address && !isInList ? { ...address, names: [...address.names, name] } : address;
  // The vendor sends a webhook's request, so its parameters are read.
  const ofParameters = subject.startsWith('WEBHOOK ') ? 'reads' : 'sends';
  const side = type === 'parameters' ? ofParameters : own(SIDE_OF_PART, name);
  return side && { side, names: [] };
}

/** Its children are fetched only once it is opened. */
export function Branch({ label, place, startsOpen = false }: { label: ReactNode; place: Place; startsOpen?: boolean }) {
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

function FieldLabel({ field, children }: { field: FieldSummary; children: ReactNode }) {
  const { name, type, required, deprecated, description, values } = field;
  return (
    <span className="leaf">
      <b className="mono">{visible(name)}</b> <span className="quiet">{visible(type)}</span>
      {required && <Badge tone="neutral" label="required" />}
      {deprecated && <Badge tone="warning" label="deprecated" />}
      {values && <code>{visible(values.map((value) => jsonText(value)).join(' | '))}</code>}
      {children}
      {description && (
        <span className="quiet small about">
          <Message text={description.replace(/\s+/g, ' ')} />
        </span>
      )}
    </span>
  );
}

function FieldRow({ field, place }: { field: FieldSummary; place: Place }) {
  const { usage, subject, kind } = place;
  const path = [...place.path, field.name];
  const address = addressOf(place, field);
  const mark = usage && address && markOf(usage.all, address);
  const label = <FieldLabel field={field}>{place.path.length > 0 && <UsedMark mark={mark} />}</FieldLabel>;
  return (
    <li>
      {usage && address && (
        <Tick
          label={visible(`Use ${path.join('.')} of ${subject}`)}
          mark={mark}
          isOwn={hasTick(usage.ticks, address)}
          onToggle={() => usage.setTicks(toggled(usage.ticks, address, usage.others))}
        />
      )}
      {field.hasFields ? (
        <Branch
          label={label}
          place={{ ...place, path, address, isInList: kind === 'document' && field.type === 'array' }}
          startsOpen={place.path.length === 0}
        />
      ) : (
        <div className="end">{label}</div>
      )}
    </li>
  );
}

function Fields({ place }: { place: Place }) {
  const { base, version, subject, path, usage, showsOnlyUsed } = place;
  const query = useFixed<{ fields: FieldSummary[] }>(withQuery(`${base}/fields`, { subject, path }), version);
  const isShown = (field: FieldSummary) => {
    const address = addressOf(place, field);
    return !showsOnlyUsed || !usage || !address || markOf(usage.all, address) !== undefined;
  };
  return (
    <Loaded query={query}>
      {({ fields }) => (
        <Gradually items={fields.filter(isShown)} first={FIRST_SHOWN}>
          {(shown) => (
            <ul>
              {shown.length === 0 && (
                <li className="quiet end">
                  {fields.length > 0
                    ? 'No field in it is known to be used.'
                    : 'The contract describes no input or output for it.'}
                </li>
              )}
              {shown.map((field) => (
                <FieldRow key={field.name} field={field} place={place} />
              ))}
            </ul>
          )}
        </Gradually>
      )}
    </Loaded>
  );
}
