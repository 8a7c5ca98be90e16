import type { Observation } from '../../contracts/json/observations.ts';
import { InputError } from '../../model/errors.ts';
import { type Json, own } from '../../model/json.ts';
import { Connection } from '../../net/connection.ts';
import { didYouMean } from '../../text/similarity.ts';
import { stringifyJson } from '../../text/stringify.ts';
import type { Capture, CaptureContext } from '../source.ts';
import { ProbeRun } from './probe.ts';
import type { ApiSettings } from './settings.ts';

export const captureOfObservations = (observations: Record<string, Observation>): Capture => ({
  kind: 'json',
  document: {
    bytes: Buffer.from(stringifyJson(observations)),
    name: "the probes' responses",
    uri: 'api:probes',
    holdsObservations: true,
  },
});

export async function captureApi(settings: ApiSettings, context: CaptureContext): Promise<Capture> {
  const connection = await Connection.open(settings.baseUrl, settings, context);
  const observe = async ([name, probe]: [string, ApiSettings['probes'][string]]): Promise<[string, Observation]> => {
    const { reply, data } = await new ProbeRun(name, probe, connection, context).run();
    // A spec describes the vendor's own answer, not what steps make of it.
    const spec = probe.spec && { ...probe.spec, ...(data !== reply.body && { body: reply.body }) };
    return [
      name,
      { status: reply.status, mediaType: reply.mediaType, body: reply.format, paging: reply.paging, data, spec },
    ];
  };
  const outcomes = await Promise.allSettled(
    Object.entries(settings.probes)
      .filter(([, { watch }]) => watch)
      .map(observe),
  );
  // All are awaited, so that the error is the first probe's whichever fails soonest, and nothing runs on afterwards.
  const observations = outcomes.map((outcome) => {
    if (outcome.status === 'rejected') throw outcome.reason;
    return outcome.value;
  });
  return captureOfObservations(Object.fromEntries(observations));
}

export async function callProbe(
  settings: ApiSettings,
  name: string,
  context: CaptureContext,
): Promise<Json | undefined> {
  const probe = own(settings.probes, name);
  if (!probe)
    throw new InputError(`there is no probe named "${name}".${didYouMean(name, Object.keys(settings.probes))}`);
  return (await new ProbeRun(name, probe, await Connection.open(settings.baseUrl, settings, context), context).run())
    .data;
}
