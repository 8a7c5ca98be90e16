import { freshEntry } from '../check/cache.ts';
import type { CheckResult } from '../check/result.ts';
import { tagsOf } from '../config/instance.ts';
import { AlertBuilder, type AlertContext } from '../incidents/alert-builder.ts';
import { isFullyConfirmed } from '../incidents/confirmation.ts';
import { type CheckFacts, historyNeeded, planCheck, repairAlerts } from '../incidents/plan.ts';
import type { Incident } from '../model/incident.ts';
import type { InstanceState } from '../model/instance.ts';
import type { OutboxItem } from '../store/deliveries.ts';
import type { Transaction } from '../store/transaction.ts';

export interface ConfirmedCheck extends Pick<CheckFacts, 'instance' | 'confirmed' | 'isMixed' | 'applied'> {
  result: CheckResult;
}

export interface Committed {
  /** Another node or the CLI has recorded something since the check began, so its result was not stored. */
  wasOvertaken: boolean;
  previousState?: InstanceState | undefined;
  incidents: Incident[];
  items: OutboxItem[];
}

/** Plans a check's incidents and alerts from what is stored, and stores them together with its result. */
export async function commitCheck(
  transaction: Transaction,
  start: { stamp: string; revision: number },
  check: ConfirmedCheck,
  context: AlertContext,
): Promise<Committed> {
  const { instance, result, confirmed, applied } = check;
  const { revision, alerted } = await transaction.stateOf(instance.id);
  const unresolved = await transaction.incidents.around(instance.id);
  if (revision !== start.revision) {
    // A repair has been written all the same, and no later check would tell of it.
    const incident = unresolved.find(({ kind, target }) => kind === 'drift' && target === instance.id);
    const items = repairAlerts(
      result.report,
      applied,
      incident,
      new AlertBuilder(context, instance.id, tagsOf(instance)),
    );
    await transaction.recordConsequences(instance.id, { items });
    return { wasOvertaken: true, incidents: [], items };
  }

  const history = await transaction.checks.recent(instance.id, historyNeeded(instance));
  const plan = planCheck({ ...check, history, unresolved, alerted }, context);
  // A result with unconfirmed causes gets no cache entry, so that the next check looks at them again.
  const cache = isFullyConfirmed(result.report, confirmed)
    ? freshEntry(instance, result, plan.replanAt, context.now.getTime())
    : undefined;
  await transaction.record({ ...result, cache, stamp: start.stamp }, plan);
  return { wasOvertaken: false, previousState: history[0]?.state, incidents: plan.incidents, items: plan.items };
}
