import { displayUrl } from '../../text/secrets.ts';
import type { Source } from '../source.ts';
import { apiSettings } from './settings.ts';

export const apiSource = apiSettings.transform(
  (settings): Source => ({
    type: settings.type,
    address: displayUrl(settings.baseUrl),
    specs: [...new Set(Object.values(settings.probes).flatMap(({ spec }) => spec?.target ?? []))],
    capture: async (context) => (await import('./capture.ts')).captureApi(settings, context),
    plan: async (context) => (await import('./plan.ts')).planApi(settings, context),
    call: async (name, context) => (await import('./capture.ts')).callProbe(settings, name, context),
  }),
);
