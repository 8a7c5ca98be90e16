import type { CompareRequest } from '../contracts/compare.ts';
import { InputError } from '../model/errors.ts';
import { selectInstances } from '../monitor/config/select.ts';
import { type DiffReport, diffReadings } from '../monitor/diff.ts';
import type { GlobalOptions } from './output.ts';
import { withSession } from './session.ts';

/** Captures two instances and compares them, under the first one's `uses`, `ignore` and `rules`. */
export function diffInstances(
  ids: readonly [string, string],
  options: GlobalOptions,
  request: CompareRequest,
): Promise<DiffReport> {
  return withSession(options, async ({ config, monitor }) => {
    const instanceOf = (id: string) => {
      const [instance, ...others] = selectInstances(config.instances, [id]);
      if (instance && others.length === 0) return instance;
      throw new InputError(`"${id}" stands for ${others.length + 1} instances; name one`);
    };
    const [first, second] = [instanceOf(ids[0]), instanceOf(ids[1])];
    const [before, after] = [await monitor.read(first), await monitor.read(second)];
    const { uses, ignore, rules, direction } = 'settings' in first ? first.settings : {};
    const policy = { ignore, rules, uses: request.policy?.uses ?? uses };
    return diffReadings(
      { ...before, name: first.id },
      { ...after, name: second.id },
      { ...request, direction: request.direction ?? direction, policy },
    );
  });
}
