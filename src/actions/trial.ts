import { CaptureSession } from '../check/capture-session.ts';
import { noticesOf } from '../check/notices/collect.ts';
import type { Services } from '../check/services.ts';
import { describeNow } from '../check/uncached.ts';
import { type Instance, requireResolved } from '../config/instance.ts';
import { asObject, own } from '../model/json.ts';
import type { Trial } from '../model/trial.ts';
import { safeMessage } from '../text/safe-message.ts';
import { credential } from '../text/secrets.ts';

/** Captures an instance that may not be saved yet. `typed` secrets take the place of stored ones. */
export async function tryInstance(
  services: Services,
  planned: Instance,
  typed: Record<string, string> = {},
): Promise<Trial> {
  const { settings, secrets, ...identity } = requireResolved(planned);
  const inherited = Object.entries(typed).filter(
    ([key]) => asObject(own(settings.context, key)).stored === `${planned.target}/${key}`,
  );
  const instance = {
    ...identity,
    settings: { ...settings, context: { ...settings.context, ...Object.fromEntries(inherited) } },
    secrets: [...secrets, ...Object.values(typed).flatMap((value) => credential(value))],
  };
  const session = new CaptureSession(instance, services);
  const inResponses = () => session.sightings([], true);
  try {
    const { outcome, declared, subjects = [] } = await session.run(describeNow);
    const notices = noticesOf(instance, { sightings: [...inResponses(), ...declared] }, [], new Date());
    return {
      kind: outcome.kind,
      snapshot: outcome.snapshot,
      subjects,
      notices,
      notes: outcome.notes,
      steps: session.steps,
    };
  } catch (error) {
    const notices = noticesOf(instance, { sightings: inResponses() }, [], new Date());
    return { subjects: [], notices, notes: [], steps: session.steps, error: safeMessage(error, session) };
  }
}
