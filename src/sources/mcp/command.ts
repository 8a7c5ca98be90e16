import { fillText } from '../../text/placeholders.ts';
import { type CaptureContext, scopeOf } from '../source.ts';
import type { McpSettings } from './settings.ts';
import type { StdioSettings } from './stdio.ts';

/** The command of one instance. The program itself takes no placeholder, so an account cannot choose what is run. */
export function commandOf(
  { command = '', args = [], env = {}, cwd }: McpSettings,
  context: Pick<CaptureContext, 'values'>,
): StdioSettings {
  const fill = (template: string) => fillText(template, scopeOf(context));
  return {
    command,
    args: args.map(fill),
    env: Object.fromEntries(Object.entries(env).map(([name, value]) => [name, fill(value)])),
    cwd: cwd && fill(cwd),
  };
}
