import { z } from 'zod';
import { CONNECTION } from '../../net/connection-settings.ts';
import { urlOf } from '../../net/settings.ts';
import { fillUrl } from '../../net/templates.ts';
import { displayUrl } from '../../text/secrets.ts';
import { type Source, scopeOf } from '../source.ts';

export const websocketSource = z
  .strictObject({ type: z.literal('websocket'), url: urlOf('ws', 'wss'), ...CONNECTION })
  .transform(
    ({ type, url, ...settings }): Source => ({
      type,
      address: displayUrl(url),
      capture: async (context) => (await import('./capture.ts')).captureWebsocket(url, settings, context),
      plan: (context) => [`connect to ${displayUrl(fillUrl(url, scopeOf(context)))} and call list_tools_available`],
    }),
  );
