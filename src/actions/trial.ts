import { ready, safeMessage, Visit } from '../check/capture-session.ts';
import type { Monitor } from '../check/check.ts';
import { noticesOf } from '../check/notices/gather.ts';
import type { Instance } from '../config/load.ts';
import { asObject, own } from '../model/json.ts';
import type { Trial } from '../model/trial.ts';
import { credential } from '../text/secrets.ts';

/** Captures an instance that may not be saved yet. `typed` secrets take the place of stored ones. */
export async function tryInstance(
  monitor: Monitor,
  planned: Instance,
  typed: Record<string, string> = {},
): Promise<Trial> {
  const { settings, secrets, ...identity } = ready(planned);
  const inherited = Object.entries(typed).filter(
    ([key]) => asObject(own(settings.context, key)).stored === `${planned.target}/${key}`,
  );
  const instance = {
    ...identity,
    settings: { ...settings, context: { ...settings.context, ...Object.fromEntries(inherited) } },
    secrets: [...secrets, ...Object.values(typed).flatMap((value) => credential(value))],
  };
  const visit = new Visit(instance, monitor.parts);
  const heard = () => visit.responses.all([], true).map((sighting) => visit.redactSighting(sighting));
  try {
    const {
      outcome,
      declared,
      subjects = [],
    } = await visit.run((each, context) => monitor.describe(each, context, visit));
    const notices = noticesOf(instance, { sightings: [...heard(), ...declared] }, [], new Date());
    return {
      kind: outcome.kind,
      snapshot: outcome.snapshot,
      subjects,
      notices,
      notes: outcome.notes,
      steps: visit.steps,
    };
  } catch (error) {
    const notices = noticesOf(instance, { sightings: heard() }, [], new Date());
    return { subjects: [], notices, notes: [], steps: visit.steps, error: safeMessage(error, visit) };
  }
}
