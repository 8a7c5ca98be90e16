import { z } from 'zod';
import { CONNECTION } from '../../net/connection-settings.ts';
import { httpUrl } from '../../net/settings.ts';
import { fillUrl } from '../../net/templates.ts';
import { displayUrl } from '../../text/secrets.ts';
import { type Source, scopeOf } from '../source.ts';

export const graphqlSource = z.strictObject({ type: z.literal('graphql'), url: httpUrl, ...CONNECTION }).transform(
  ({ type, url, ...settings }): Source => ({
    type,
    address: displayUrl(url),
    capture: async (context) => (await import('./capture.ts')).captureGraphql(url, settings, context),
    plan: (context) => [`POST ${displayUrl(fillUrl(url, scopeOf(context)))} (the introspection query)`],
  }),
);
