import { z } from 'zod';
import { httpUrl, scalarText } from '../../net/settings.ts';
import { type Alert, type Channel, ROUTING } from '../channel.ts';

import { post } from '../post.ts';

const SEVERITIES = { breaking: 'critical', warning: 'warning', info: 'info' };
const ACTIONS: Partial<Record<Alert['type'], string>> = {
  'incident.acknowledged': 'acknowledge',
  'incident.resolved': 'resolve',
};
/** Only what belongs to an incident, as nothing else would ever resolve its page. */
const PAGING_EVENTS = ['target.*', 'incident.*', 'mapping.broken', 'store.failed'];

/** Events API v2. */
export const pagerdutyChannel = z
  .strictObject({
    type: z.literal('pagerduty'),
    routingKey: scalarText,
    url: httpUrl.default('https://events.pagerduty.com/v2/enqueue'),
    ...ROUTING,
  })
  .transform(
    ({ url, routingKey, events = PAGING_EVENTS, ...routing }): Channel => ({
      ...routing,
      events,
      async send(delivery) {
        const { id, alert, message } = delivery;
        const { title, lines, severity, link } = message;
        const event = {
          routing_key: routingKey,
          event_action: ACTIONS[alert.type] ?? 'trigger',
          dedup_key: alert.data.incident?.group ?? id,
          payload: {
            summary: title,
            source: alert.data.target,
            severity: SEVERITIES[severity],
            timestamp: alert.timestamp,
            custom_details: { details: lines },
          },
          links: link ? [{ href: link, text: 'Open the incident' }] : [],
        };
        const resolve = () => post(url, JSON.stringify({ ...event, event_action: 'resolve' }), delivery);
        // A trigger on a key that is open or acknowledged only adds to its log, and pages nobody.
        if (alert.data.escalated) await resolve();
        await post(url, JSON.stringify(event), delivery);
        if (alert.type === 'test') await resolve();
      },
    }),
  );
