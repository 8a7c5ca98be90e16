import type { Rule } from '../../model/change.ts';
import { fromTo, rule } from '../../schema/rules.ts';
import { plain } from '../../text/phrases.ts';

export const MCP = {
  collapsed: rule(
    'schema-collapsed',
    'breaking',
    "A tool's schema had content and is now empty.",
    'collapsed: its schema no longer describes anything',
  ),
  restored: rule(
    'schema-restored',
    'warning',
    "A tool's schema was empty and now has content, so what changed for callers is unknown.",
    'had an empty schema and now has a real one',
  ),
  unloadable: rule(
    'tool-unloadable',
    'breaking',
    'A tool is malformed in a way that makes clients reject the whole list.',
    (d) => `is malformed, so clients reject the whole tool list: ${plain(d.after)}`,
  ),
  duplicated: rule(
    'tool-duplicated',
    'breaking',
    'Several tools have the same name.',
    (d) => `is now the name of ${plain(d.after)} tools`,
  ),
  outputRemoved: rule(
    'output-schema-removed',
    'breaking',
    'A tool no longer declares an output schema.',
    'no longer has a schema',
  ),
  outputAdded: rule('output-schema-added', 'info', 'A tool now declares an output schema.', 'now has a schema'),
  formRemoved: rule(
    'result-form-removed',
    'breaking',
    "A sampled call's result no longer comes as structured content, as JSON text, or as a type of content.",
    (d) => `no longer comes as ${plain(d.before)}`,
  ),
  formAdded: rule(
    'result-form-added',
    'info',
    "A sampled call's result comes in a new form.",
    (d) => `now comes as ${plain(d.after)}`,
  ),
  lessSafe: rule(
    'annotation-less-safe',
    'warning',
    "A tool's annotation now declares riskier behaviour, such as no longer being read-only.",
    (d) => `is less safe: ${d.keyword} went ${fromTo(d)}`,
  ),
  annotated: rule(
    'annotation-changed',
    'info',
    "A tool's annotation was added or became safer.",
    (d) => `changed ${d.keyword} ${fromTo(d)}`,
  ),
  taskSupportNarrowed: rule(
    'task-support-narrowed',
    'breaking',
    'A tool must now be called as a task, or no longer can be.',
    (d) => `changed its task support ${fromTo(d)}`,
  ),
  mimeTypeChanged: rule(
    'resource-type-changed',
    'breaking',
    'The media type of a resource changed.',
    (d) => `changed its media type ${fromTo(d)}`,
  ),
  listFailed: rule(
    'list-failed',
    'warning',
    'The server fails when it is asked for its prompts, resources or templates, and some were approved.',
    (d) => `fails to list its ${plain(d.before)}s`,
  ),
  capabilityRemoved: rule(
    'capability-removed',
    'warning',
    'The server no longer declares a capability.',
    (d) => `no longer declares the capability ${plain(d.before)}`,
  ),
  capabilityAdded: rule(
    'capability-added',
    'info',
    'The server declares a new capability.',
    (d) => `now declares the capability ${plain(d.after)}`,
  ),
} satisfies Record<string, Rule>;
