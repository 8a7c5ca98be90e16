import { groupBy } from '../../collections/maps.ts';
import { SECTIONS } from '../../contracts/mcp/catalog.ts';
import { MCP } from '../../contracts/mcp/rules.ts';
import type { Finding } from '../../model/finding.ts';
import type { GatewayMode } from '../../model/gateway.ts';
import { asArray, asObject, asString, type JsonObject, jsonEqual } from '../../model/json.ts';
import type { Entry, List, View } from '../backend.ts';

interface Catalogs {
  approved: JsonObject;
  live: JsonObject;
  /** Between the two, without those that the team ignores. */
  findings: readonly Finding[];
  mode: GatewayMode;
}

/** A client that trusts `readOnlyHint` would run the changed tool without asking, so that cannot be papered over either. */
const withholds = ({ severity, severityIfUsed = severity, rule }: Finding) =>
  severityIfUsed === 'breaking' || (rule === MCP.lessSafe.id && severityIfUsed !== 'info');

function screenList(list: List, { approved, live, findings, mode }: Catalogs): Map<string, Entry> {
  const section = SECTIONS.find((each) => each.list === list);
  const nameOf = (definition: JsonObject) => asString(definition[section?.key ?? 'name']) ?? '';
  const byName = (catalog: JsonObject) =>
    new Map(groupBy(asArray(catalog[list]).map(asObject), nameOf).map((alike) => [nameOf(alike[0] ?? {}), alike]));
  const [olds, news] = [byName(approved), byName(live)];
  const entryOf = (name: string): Entry => {
    const [[was] = [], [is, twin] = []] = [olds.get(name), news.get(name)];
    const entry = (treatment: Entry['treatment'], rules: string[], enforced?: JsonObject) => ({
      name,
      treatment,
      rules: [...new Set(rules)],
      approved: was,
      offered: mode === 'enforce' ? enforced : is,
    });
    // A baseline's keys are sorted, so the server's own order is kept where that is all that differs.
    if (was && jsonEqual(was, is) && jsonEqual(olds.get(name), news.get(name))) return entry('served', [], is);
    if (!was) return entry('hidden', ['subject-added']);
    if (!is || twin) return entry('withheld', [is ? MCP.duplicated.id : 'subject-removed']);
    const subject = section ? `${section.prefix}:${name}` : name;
    // A finding lists only so many subjects. One that lists fewer than it has is taken to be about every changed one.
    const about = findings.filter(
      ({ subjects, subjectCount }) => subjects.includes(subject) || subjectCount > subjects.length,
    );
    const grave = about.filter(withholds);
    return grave.length > 0
      ? entry(
          'withheld',
          grave.map(({ rule }) => rule),
        )
      : entry(
          'pinned',
          about.map(({ rule }) => rule),
          was,
        );
  };
  return new Map([...new Set([...news.keys(), ...olds.keys()])].map((name) => [name, entryOf(name)]));
}

/** Only what the gateway itself carries out. Each list can change, whatever the server says, as approval changes it. */
function capabilitiesOf({ capabilities }: JsonObject): JsonObject {
  const { prompts, resources, logging, completions } = asObject(capabilities);
  return {
    tools: { listChanged: true },
    ...(prompts && { prompts: { listChanged: true } }),
    ...(resources && {
      resources: { listChanged: true, ...(asObject(resources).subscribe === true && { subscribe: true }) },
    }),
    ...(logging && { logging: {} }),
    ...(completions && { completions: {} }),
  };
}

/** What clients are given of a live catalog. In `enforce`, every text in it is one that was approved. */
export function screen(catalogs: Catalogs): View {
  const source = catalogs.mode === 'enforce' ? catalogs.approved : catalogs.live;
  const { serverInfo = { name: 'driftmend', version: '' }, instructions } = source;
  return {
    greeting: {
      serverInfo,
      capabilities: capabilitiesOf(source),
      ...(typeof instructions === 'string' && { instructions }),
    },
    lists: {
      tools: screenList('tools', catalogs),
      prompts: screenList('prompts', catalogs),
      resources: screenList('resources', catalogs),
      resourceTemplates: screenList('resourceTemplates', catalogs),
    },
    verifiedAt: Date.now(),
  };
}
