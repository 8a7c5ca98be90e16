import { z } from 'zod';
import { allowList, headerMap, httpUrl } from '../../net/settings.ts';
import { displayUrl } from '../../text/secrets.ts';
import type { Source } from '../source.ts';
import { captureHttp } from './capture.ts';

export const httpSource = z
  .strictObject({ type: z.literal('http'), url: httpUrl, headers: headerMap.optional(), allow: allowList.optional() })
  .transform(
    (settings): Source => ({
      type: settings.type,
      address: displayUrl(settings.url),
      capture: (context) => captureHttp(settings, context),
    }),
  );
