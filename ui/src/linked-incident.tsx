import { visible } from '../../src/text/visible.ts';
import { useAcknowledge, useIncident } from './api.ts';

/** The incident that an alert's link names. */
export function LinkedIncident({ id }: { id: string }) {
  const { data: incident, error } = useIncident(id);
  const acknowledge = useAcknowledge(id);
  if (!incident) return error && <p className="problem">{error.message}</p>;
  const { target, state, summary, resolution, acknowledged } = incident;
  return (
    <section className="card" aria-label="Incident">
      <h2>
        Incident on {target}: {state}{' '}
        {resolution ? `(${resolution})` : acknowledged && `by ${visible(acknowledged.by)}`}
      </h2>
      <p>{visible(summary)}</p>
      {state === 'open' && (
        <button type="button" disabled={acknowledge.isPending} onClick={() => acknowledge.mutate()}>
          Acknowledge
        </button>
      )}
      {acknowledge.error && <p className="problem">{acknowledge.error.message}</p>}
    </section>
  );
}
