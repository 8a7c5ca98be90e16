import { expect } from 'vitest';
import { serve, workspace } from './cli.ts';
import { V1 } from './contracts.ts';
import { listen } from './http.ts';

/** Far enough off that only the test's own requests make checks. */
export const NEVER = '0 0 29 2 *';

/**
 * A daemon on one approved target, with a webhook receiver. The vendor gives the `queued` answers first, then `answer`;
 * without an answer it is down.
 */
export async function watched(target = {}, rest = {}, receive = () => ({})) {
  const vendor = { answer: V1, queued: [] };
  const source = await listen((_, response) => vendor.queued.shift() ?? vendor.answer ?? response.writeHead(404).end());
  const receiver = await listen(receive);
  const config = {
    targets: { vendor: { source: { type: 'http', url: source.url }, schedule: NEVER, ...target } },
    alerts: { ops: { type: 'webhook', url: receiver.url } },
    ...rest,
  };
  const place = workspace({ 'driftmend.yaml': config });
  await place.approve();
  const daemon = await serve(place);
  await expect
    .poll(async () => (await daemon.api('targets')).targets.every(({ state }) => state === 'trusted'))
    .toBe(true);
  const check = (answer, id = 'vendor') => {
    vendor.answer = answer;
    return daemon.api(`targets/${id}/check`, 'POST');
  };
  const incidents = async () => (await daemon.api('incidents')).incidents;
  /** The types of all alerts so far, oldest first, from the outbox that they are written to with their check. */
  const raised = async () => (await daemon.api('deliveries')).deliveries.map(({ alert }) => alert.type).toReversed();
  return { ...daemon, vendor, source, receiver, config, place, check, incidents, raised };
}
