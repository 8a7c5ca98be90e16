import type { Route } from '../../model/contract.ts';
import { withoutPlaceholders } from '../../text/placeholders.ts';
import { displayUrl } from '../../text/secrets.ts';
import type { Source } from '../source.ts';
import { type ApiSettings, apiSettings } from './settings.ts';

function routesOf({ baseUrl, probes }: ApiSettings): Route[] {
  const base = withoutPlaceholders(baseUrl, '{}').replace(/^(?:\w+:\/\/[^/]*|\{\})|\?.*|\/+$/g, '');
  return Object.entries(probes).flatMap(([subject, { method = 'GET', path }]) =>
    path === undefined
      ? []
      : { subject, method, path: `${base}/${withoutPlaceholders(path, '{}').replace(/^\/|\?.*/g, '')}` },
  );
}

export const apiSource = apiSettings.transform(
  (settings): Source => ({
    type: settings.type,
    address: displayUrl(settings.baseUrl),
    called: Object.keys(settings.probes),
    routes: routesOf(settings),
    specs: [...new Set(Object.values(settings.probes).flatMap(({ spec }) => spec?.target ?? []))],
    capture: async (context) => (await import('./capture.ts')).captureApi(settings, context),
    plan: async (context) => (await import('./plan.ts')).planApi(settings, context),
    tools: async () => (await import('./tools.ts')).toolsOf(settings),
    call: async (name, context) => (await import('./capture.ts')).callProbe(settings, name, context),
  }),
);
