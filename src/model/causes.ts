import { atLeast, type Finding, type Severity } from './finding.ts';
import type { InstanceReport } from './instance.ts';
import type { MappingReport } from './mapping.ts';

/** How the cause of a mapping starts. */
export const MAPPING = 'mapping ';

/** With its severity, so that a finding that gets worse is new again. */
export const causeOf = ({ id, severity }: Finding) => `${id}:${severity}`;

/** A mapping that cannot be checked is a warning: nothing else would tell that its breaks now go unseen. */
export const severityOfMapping = ({ status }: MappingReport): Severity => (status === 'error' ? 'warning' : 'breaking');
export const causeOfMapping = (mapping: MappingReport) =>
  `${MAPPING}${mapping.name} ${mapping.breaks?.map(({ path }) => path).join() ?? ''}:${severityOfMapping(mapping)}`;
export const isInTrouble = ({ status }: MappingReport) => status !== 'unaffected';

/** What an incident holds of a report: its findings from warning up, and its mappings in trouble. */
export const causesOf = ({ findings, mappings }: Pick<InstanceReport, 'findings' | 'mappings'>): string[] => [
  ...findings.filter(({ severity }) => atLeast(severity, 'warning')).map(causeOf),
  ...mappings.filter(isInTrouble).map(causeOfMapping),
];
