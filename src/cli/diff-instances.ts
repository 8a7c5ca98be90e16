import { type DiffReport, diffReadings } from '../analysis/diff.ts';
import { readContractNow } from '../check/uncached.ts';
import { selectOne } from '../config/select.ts';
import type { CompareRequest } from '../contracts/compare.ts';
import type { GlobalOptions } from './output.ts';
import { withSession } from './session.ts';

/** Captures two instances and compares them, under the first one's `uses`, `ignore` and `rules`. */
export function diffInstances(
  ids: readonly [string, string],
  options: GlobalOptions,
  request: CompareRequest,
): Promise<DiffReport> {
  return withSession(options, async (session) => {
    const first = selectOne(session.config.instances, ids[0]);
    const second = selectOne(session.config.instances, ids[1]);
    const before = await readContractNow(session, first);
    const after = await readContractNow(session, second);
    const { uses, ignore, rules, direction } = 'settings' in first ? first.settings : {};
    const policy = { ignore, rules, uses: request.policy?.uses ?? uses };
    return diffReadings(
      { ...before, name: first.id },
      { ...after, name: second.id },
      { ...request, direction: request.direction ?? direction, policy },
    );
  });
}
