import type { Rule } from '../model/change.ts';
import { DIRECTED, type DirectedRule, SINGLE } from '../schema/rules.ts';
import { SAMPLE } from '../schema/samples/rules.ts';
import { VALUE } from './document/rules.ts';
import { GRAPHQL } from './graphql/rules.ts';
import { PROBE } from './json/rules.ts';
import { MCP } from './mcp/rules.ts';
import { HTTP, HTTP_DIRECTED } from './openapi/rules.ts';
import { SUBJECT } from './subject-rules.ts';

export interface RuleEntry extends Pick<Rule, 'id' | 'severity' | 'purpose'> {
  area: string;
}

function area(name: string, ...tables: Record<string, Rule | DirectedRule>[]): RuleEntry[] {
  return tables
    .flatMap((table) => Object.values(table))
    .flatMap((entry) => ('id' in entry ? [entry] : [entry.input, entry.output]))
    .map(({ id, severity, purpose }) => ({ id, severity, area: name, purpose }));
}

export const RULES: readonly RuleEntry[] = [
  ...area('subjects', SUBJECT),
  ...area('schemas', DIRECTED, SINGLE),
  ...area('openapi', HTTP_DIRECTED, HTTP),
  ...area('mcp', MCP),
  ...area('graphql', GRAPHQL),
  ...area('samples', SAMPLE, PROBE),
  ...area('documents', VALUE),
];
