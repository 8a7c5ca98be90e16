import { fillUrl } from '../../net/templates.ts';
import { displayUrl } from '../../text/secrets.ts';
import { type Source, scopeOf } from '../source.ts';
import { commandOf } from './command.ts';
import { mcpSettings } from './settings.ts';

export const mcpSource = mcpSettings.transform((settings): Source => {
  const { type, url, auth, command, args = [], calls, transport } = settings;
  const opening: Source['plan'] = (context) => {
    if (url !== undefined)
      return [`${transport === 'sse' ? 'GET' : 'POST'} ${displayUrl(fillUrl(url, scopeOf(context)))}`];
    const filled = commandOf(settings, context);
    return [`start ${[filled.command, ...filled.args].join(' ')}`];
  };
  return {
    type,
    address: url === undefined ? [command, ...args].join(' ') : displayUrl(url),
    startsProcess: url === undefined,
    called: [...new Set(calls.map(({ tool }) => tool))],
    plan: async (context) => [...(await opening(context)), ...calls.map(({ tool }) => `tools/call ${tool}`)],
    ...(settings.listen && {
      listen: async (context) => (await import('./capture.ts')).listenToMcp(settings, context),
    }),
    converse: async (context, role, work) => (await import('./capture.ts')).withSession(settings, context, role, work),
    catalog: async (context) => (await import('./capture.ts')).readNewSession(settings, context),
    capture: async (context) => (await import('./capture.ts')).captureMcp(settings, context),
    ...(url !== undefined &&
      auth?.type === 'oauth' && {
        login: async (redirect, context) =>
          (await import('./oauth/login.ts')).beginLogin({ ...settings, url }, auth, redirect, context),
      }),
  };
});
