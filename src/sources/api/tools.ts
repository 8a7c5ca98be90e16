import { type Json, type JsonObject, typeOf } from '../../model/json.ts';
import { Connection } from '../../net/connection.ts';
import { SAFE_METHODS } from '../../net/request.ts';
import { pathsIn } from '../../text/placeholders.ts';
import type { CaptureContext } from '../source.ts';
import { type Invocation, ProbeRun } from './probe.ts';
import type { ApiSettings, Probe } from './settings.ts';

/** A probe, as something that a caller can run with arguments of its own. */
export interface ProbeTool {
  name: string;
  description: string;
  properties: JsonObject;
  required: string[];
  isReadOnly: boolean;
  /** Set for a list that has pages: how many records a call gives unless it asks for another number. */
  pageSize: number | undefined;
  run(context: CaptureContext, invocation: Invocation): ReturnType<ProbeRun['run']>;
}

const TYPES_OF_CASTS: Record<string, string> = { str: 'string', int: 'integer', num: 'number', bool: 'boolean' };

function textsIn(value: unknown): string[] {
  if (typeof value === 'string') return [value];
  return typeof value === 'object' && value !== null ? Object.values(value).flatMap(textsIn) : [];
}

const typeOfExample = (example: Json) =>
  typeof example === 'bigint' || Number.isInteger(example) ? 'integer' : typeOf(example);

/** From the placeholders that read `args`, and from the examples, which also cover what only an expression reads. */
function argumentsOf(probe: Probe): Pick<ProbeTool, 'properties' | 'required'> {
  const properties = new Map<string, JsonObject>(
    Object.entries(probe.args).map(([name, example]): [string, JsonObject] => [
      name,
      example === null ? {} : { type: typeOfExample(example) },
    ]),
  );
  const required = new Set<string>();
  const read = (part: unknown, isAlwaysRun: boolean) => {
    for (const { path, cast, isOptional } of textsIn(part).flatMap(pathsIn)) {
      const [root, name, ...deeper] = path.split('.');
      if (root !== 'args' || name === undefined) continue;
      const type = deeper.length > 0 ? undefined : TYPES_OF_CASTS[cast ?? ''];
      const isOpen = deeper.length > 0 || cast !== undefined;
      properties.set(name, type ? { type } : (properties.get(name) ?? (isOpen ? {} : { type: 'string' })));
      if (isAlwaysRun && !isOptional) required.add(name);
    }
  };
  const { routes, before, after, args: _examples, description: _prose, ...request } = probe;
  read(request, routes.length === 0);
  read(routes, false);
  for (const step of [...before, ...after]) read(step, step.run_if === undefined);
  return { properties: Object.fromEntries(properties), required: [...required] };
}

function describe({ description, method = 'GET', path }: Probe, name: string): string {
  return (
    description ??
    (path === undefined
      ? `Runs ${name}`
      : `${method} ${path.replace(/\?(?!:).*/s, '').replace(/\{\{\w+\.(\w+)[^}]*\}\}/g, '{$1}')}`)
  );
}

export function toolsOf(settings: ApiSettings): ProbeTool[] {
  return Object.entries(settings.probes)
    .filter(([, { tool, watch }]) => tool ?? watch)
    .map(([name, probe]) => ({
      name,
      description: describe(probe, name),
      ...argumentsOf(probe),
      isReadOnly: [probe, ...probe.routes, ...probe.before, ...probe.after].every(
        (part) => !('method' in part) || SAFE_METHODS.has(part.method ?? 'GET'),
      ),
      pageSize: probe.paging && probe.sample,
      run: async (context, invocation) =>
        new ProbeRun(
          name,
          probe,
          await Connection.open(settings.baseUrl, settings, context),
          context,
          invocation,
        ).run(),
    }));
}
