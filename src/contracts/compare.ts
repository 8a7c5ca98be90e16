import type { Contract } from '../model/contract.ts';
import type { Comparison } from '../model/finding.ts';
import type { Policy } from '../model/policy.ts';
import type { Usage } from '../model/usage.ts';
import { buildFindings } from './findings/build.ts';
import { PolicyJudge } from './findings/policy.ts';
import type { CompareOptions } from './kind.ts';
import { loadKind } from './registry.ts';

export interface CompareRequest extends CompareOptions {
  policy?: Policy;
  /** Findings that touch none of it drop to info. */
  usage?: Usage | undefined;
  /** The day against which `ignore` entries expire, as YYYY-MM-DD. */
  today: string;
  /** All breaking findings, or those with these ids. */
  explain?: boolean | readonly string[];
}

/** Compares two contracts of one kind. */
export async function compareContracts(
  before: Contract,
  after: Contract,
  request: CompareRequest,
): Promise<Comparison> {
  const kind = await loadKind(before.kind);
  const changes = kind.compare(before.content, after.content, request);
  const judge = new PolicyJudge(request.policy ?? {}, request.today);
  const { findings, ignored } = buildFindings(changes.roots, judge, request.usage);
  const notes = [...(changes.skipped?.() ?? []), ...judge.notes];
  if (request.direction && before.kind !== 'json-schema')
    notes.push(`a direction applies only to a JSON Schema, not to ${before.kind}`);
  if (request.explain) {
    const { explain } = await import('../schema/explain/explain.ts');
    for (const { finding, change, root, steps } of findings) {
      const isWanted = request.explain === true || request.explain.includes(finding.id);
      if (isWanted && finding.severity === 'breaking' && root.schemas)
        finding.explanation = await explain({
          ...root.schemas,
          steps: root.step === undefined ? steps : steps.slice(1),
          change,
        });
    }
  }
  return { findings: findings.map(({ finding }) => finding), ignored, notes, narrowedBy: request.usage?.sources };
}
