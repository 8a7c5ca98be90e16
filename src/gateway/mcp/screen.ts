import { entriesByName, type List, SECTIONS } from '../../contracts/mcp/catalog.ts';
import { MCP } from '../../contracts/mcp/rules.ts';
import type { Finding } from '../../model/finding.ts';
import type { GatewayMode } from '../../model/gateway.ts';
import { asObject, type JsonObject, jsonEqual } from '../../model/json.ts';
import { isStatelessVersion } from '../../model/mcp.ts';
import type { Entry, View } from '../backend.ts';

interface Catalogs {
  approved: JsonObject;
  live: JsonObject;
  /** What a check would find in place of `live`. */
  checked: JsonObject;
  /** Between `approved` and `live`, without those that the team ignores. */
  findings: readonly Finding[];
  mode: GatewayMode;
}

/** A client that trusts `readOnlyHint` would run the changed tool without asking, so that cannot be papered over either. */
const withholds = ({ severity, severityIfUsed = severity, rule }: Finding) =>
  severityIfUsed === 'breaking' || (rule === MCP.lessSafe.id && severityIfUsed !== 'info');

function screenList(list: List, { approved, live, checked, findings, mode }: Catalogs): Map<string, Entry> {
  const section = SECTIONS.find((each) => each.list === list);
  const [olds, news, elsewhere] = [
    entriesByName(approved, list),
    entriesByName(live, list),
    entriesByName(checked, list),
  ];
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
  // What the server keeps for clients with more capabilities has not been removed. And the gateway runs no tasks.
  const isCallable = (name: string) => {
    const [is] = news.get(name) ?? [];
    const needsTask = (definition: JsonObject | undefined) =>
      asObject(definition?.execution).taskSupport === 'required';
    return is ? !needsTask(is) || (olds.has(name) && !needsTask(olds.get(name)?.[0])) : !elsewhere.has(name);
  };
  return new Map(
    [...new Set([...news.keys(), ...olds.keys()])].filter(isCallable).map((name) => [name, entryOf(name)]),
  );
}

/** Only what the gateway itself carries out. Each list can change, whatever the server says, as approval changes it. */
function capabilitiesOf(served: JsonObject, live: JsonObject): JsonObject {
  const { prompts, resources, logging, completions } = asObject(served.capabilities);
  const working = asObject(live.capabilities);
  // Without sessions there is neither `logging/setLevel` nor `resources/subscribe`.
  const hasSessions = !isStatelessVersion(live.protocolVersion);
  const subscribes = hasSessions && [resources, working.resources].every((each) => asObject(each).subscribe === true);
  return {
    tools: { listChanged: true },
    ...(prompts && { prompts: { listChanged: true } }),
    ...(resources && {
      resources: { listChanged: true, ...(subscribes && { subscribe: true }) },
    }),
    ...(logging && working.logging && hasSessions && { logging: {} }),
    ...(completions && working.completions && { completions: {} }),
  };
}

/** What clients are given of a live catalog. In `enforce`, every text in it is one that was approved. */
export function screen(catalogs: Catalogs): View {
  const source = catalogs.mode === 'enforce' ? catalogs.approved : catalogs.live;
  const { instructions } = source;
  // A server of 2026-07-28 need not name itself, but older clients insist on it.
  const serverInfo = { name: 'driftmend', version: '', ...asObject(source.serverInfo) };
  return {
    greeting: {
      serverInfo,
      capabilities: capabilitiesOf(source, catalogs.live),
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
