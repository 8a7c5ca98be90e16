import { z } from 'zod';
import { CONNECTION } from '../../net/connection-settings.ts';
import { httpUrl } from '../../net/settings.ts';
import { fillUrl } from '../../net/templates.ts';
import { displayUrl } from '../../text/secrets.ts';
import { type Source, scopeOf } from '../source.ts';
import { captureHttp } from './capture.ts';

export const httpSource = z
  .strictObject({ type: z.literal('http'), url: httpUrl, embedded: z.boolean().optional(), ...CONNECTION })
  .transform(
    (settings): Source => ({
      type: settings.type,
      address: displayUrl(settings.url),
      capture: (context) => captureHttp(settings, context),
      plan: (context) => [`GET ${displayUrl(fillUrl(settings.url, scopeOf(context)))}`],
    }),
  );
