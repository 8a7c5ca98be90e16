import { editConfig, instanceOfTarget } from '../../config/add.ts';
import { isResolved } from '../../config/instance.ts';
import type { RawDocument } from '../../contracts/read.ts';
import type { Kind } from '../../model/contract.ts';
import { InputError } from '../../model/errors.ts';
import type { AddedTarget, Intake } from '../../model/intake.ts';
import { asObject, asString, type JsonObject } from '../../model/json.ts';
import type { Trial } from '../../model/trial.ts';
import { redactMessage } from '../../text/redaction.ts';
import { credential } from '../../text/secrets.ts';
import { plural } from '../../text/visible.ts';
import { addTarget } from '../../workspace/edit.ts';
import { MovedSecrets } from '../../workspace/import/secrets.ts';
import type { Workspace } from '../../workspace/workspace.ts';
import { tryInstance } from '../trial.ts';
import { withoutSecrets } from './secrets.ts';
import { type Candidate, candidatesFor, type Given, type IntakeContext, type IntakeOptions } from './targets.ts';

/** Each kind in words, and what its subjects are called. */
const KIND_NAMES: Record<Kind, [string, string?]> = {
  openapi: ['an OpenAPI document', 'operation'],
  graphql: ['a GraphQL schema', 'root field'],
  mcp: ['an MCP catalog', 'item'],
  'json-schema': ['a JSON Schema'],
  json: ['live data, whose shape is watched'],
  document: ['a document, which is compared value by value'],
  discovery: ['a Google Discovery document', 'operation'],
  odata: ['an OData service', 'operation'],
  salesforce: ["a Salesforce object's description", 'operation'],
  postman: ['a Postman collection', 'operation'],
};

function describe({ type, probes }: JsonObject, trial: Trial | undefined): string {
  if (type === 'api') return `a live API with ${plural(Object.keys(asObject(probes)).length, 'probe')}`;
  if (!trial?.kind) return `a source of type ${asString(type)}`;
  const [name, noun] = KIND_NAMES[trial.kind];
  return noun ? `${name} with ${plural(trial.subjects.length, noun)}` : name;
}

type Try = (source: JsonObject) => Promise<Trial>;

/** One probe that fails would make the whole target unreachable, so those are left out if any other works. */
async function withWorkingProbes(source: JsonObject, failed: Trial, attempt: Try, notes: string[]) {
  const probes = Object.entries(asObject(source.probes));
  const errors = new Map<string, string | undefined>();
  for (const [name, probe] of probes.length > 1 ? probes : [])
    errors.set(name, (await attempt({ ...source, probes: { [name]: probe } })).error);
  const working = probes.filter(([name]) => errors.has(name) && errors.get(name) === undefined);
  if (working.length === 0) return { source, trial: failed };
  for (const error of errors.values()) if (error) notes.push(`left out: ${error}`);
  const rest = { ...source, probes: Object.fromEntries(working) };
  return { source: rest, trial: await attempt(rest) };
}

async function choose({ sources }: Candidate, attempt: Try, notes: string[]) {
  let firstFailure: { source: JsonObject; trial: Trial } | undefined;
  for (const source of sources) {
    const trial = await attempt(source);
    if (trial.error === undefined) return { source, trial };
    firstFailure ??= { source, trial };
  }
  return firstFailure && withWorkingProbes(firstFailure.source, firstFailure.trial, attempt, notes);
}

/** `document` stands in for a file that is not written yet. */
function attemptOf(
  { services, admit }: IntakeContext,
  name: string,
  settings: JsonObject,
  document: RawDocument | undefined,
): Try {
  return async (source) => {
    const target = { source, ...settings };
    const instance = instanceOfTarget(name, target, services.workspace.environment);
    await admit?.(instance, target);
    if (!isResolved(instance)) return { subjects: [], notices: [], notes: [], steps: [], error: instance.problem };
    if (document?.uri.startsWith('request:') && source.type === 'file')
      instance.settings.source = { ...instance.settings.source, capture: () => Promise.resolve({ document }) };
    const found = new MovedSecrets(services.workspace);
    withoutSecrets(name, target, found);
    return tryInstance(services, instance, found.values);
  };
}

/** Looks at what is given, makes targets of it, and tries each once. Their secrets go into `secrets`. Nothing is saved. */
export async function takeIn(
  given: Given,
  context: IntakeContext,
  options: IntakeOptions,
  secrets: MovedSecrets,
): Promise<Intake> {
  const refuseTaken = (name: string) => {
    if (context.instances.some(({ target }) => target === name))
      throw new InputError(
        `${context.services.workspace.configFile} already has a target named "${name}". Choose another name`,
      );
  };
  refuseTaken(options.name);
  const { kind, code, tries } = options;
  const [targets, notes]: [AddedTarget[], string[]] = [[], []];
  for (const candidate of await candidatesFor(given, context, options)) {
    const { name } = candidate;
    refuseTaken(name);
    notes.push(...(candidate.notes ?? []));
    const isMain = name === options.name;
    const settings: JsonObject = { ...(isMain && kind && { kind }) };
    const attempt = attemptOf(context, name, settings, 'document' in given ? given.document : undefined);
    const { source = candidate.sources[0] ?? {}, trial } =
      (tries ? await choose(candidate, attempt, notes) : undefined) ?? {};
    const uses = options.uses ?? (candidate.usesItsProbes ? Object.keys(asObject(source.probes)) : undefined);
    const config = withoutSecrets(
      name,
      { source, ...settings, ...(isMain && uses && { uses }), ...(code && { code }) },
      secrets,
    );
    targets.push({ name, found: describe(source, trial), config, trial });
  }
  const hidden = Object.values(secrets.values).flatMap((value) => credential(value));
  return { added: [], targets, notes: notes.map((note) => redactMessage(note, hidden)), secrets: secrets.names };
}

/** Writes the targets into the config, unless that would then not be valid. */
export async function saveIntake(workspace: Workspace, intake: Intake, secrets: MovedSecrets): Promise<Intake> {
  const { save } = await editConfig(workspace, (file) => {
    for (const { name, config } of intake.targets) addTarget(file, name, config);
  });
  // The secrets go first, so that the config never refers to one that was not saved.
  await secrets.save();
  await save();
  return { ...intake, added: intake.targets.map(({ name }) => name) };
}
