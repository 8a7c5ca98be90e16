// A surface maps each name that users rely on to its traits: `"diff --kind": ["takes a value", "choice mcp"]`.
// A later build may add names and traits, and must keep the pinned ones.

/** The one trait that may go but must not come: it makes a user supply something. */
const DEMANDED = 'must be given';

export function add(surface, name, ...traits) {
  surface[name] = [...new Set([...(surface[name] ?? []), ...traits.filter(Boolean)])];
  return surface;
}

const ownerOf = (name) => name.replace(/[ .][^ .]*$/, '');

/** In words, each way in which `today` breaks what was pinned. */
export function breaksOf(pinned, today) {
  if (Object.keys(pinned).length === 0) return ['nothing was pinned'];
  const lost = Object.entries(pinned).flatMap(([name, traits]) => {
    if (!today[name]) return `${name}: is gone`;
    const missing = traits.filter((trait) => trait !== DEMANDED && !today[name].includes(trait));
    return missing.map((trait) => `${name}: lost "${trait}", and has ${JSON.stringify(today[name])}`);
  });
  const demanded = Object.keys(today).filter(
    (name) => today[name].includes(DEMANDED) && !pinned[name]?.includes(DEMANDED) && ownerOf(name) in pinned,
  );
  return [...lost, ...demanded.map((name) => `${name}: now ${DEMANDED}`)];
}

/** One line for each name, so that it can be read and searched. */
export function surfaceText(surface) {
  const lines = Object.keys(surface)
    .sort()
    .map((name) => `  ${JSON.stringify(name)}: ${JSON.stringify(surface[name])}`);
  return `{\n${lines.join(',\n')}\n}\n`;
}

/** These hold a vendor's or a user's own data, whose fields are not driftmend's promise. */
const FOREIGN = new Set(['before', 'after', 'content', 'example', 'remote_data', 'config']);

/** The fields of a value that was printed or sent, with their types. */
export function addValue(surface, name, value) {
  if (value === null) return add(surface, name);
  if (Array.isArray(value)) {
    for (const item of value) addValue(surface, `${name}[]`, item);
  } else if (typeof value === 'object') {
    for (const [key, field] of Object.entries(value))
      addValue(surface, `${name}.${/^v\d+-/.test(key) ? 'HASH' : key}`, FOREIGN.has(key) ? null : field);
  }
  return add(surface, name, Array.isArray(value) ? 'array' : typeof value);
}

const branchesOf = (schema) => (schema.anyOf ?? schema.oneOf)?.flatMap(branchesOf) ?? [schema];

/** A union's branches are told apart by their `type`, as in `source<http>.url`. */
function tagOf({ properties }) {
  const tag = branchesOf(properties?.type ?? {}).find((branch) => branch.const !== undefined)?.const;
  return tag === undefined ? '' : `<${tag}>`;
}

/** The fields that a JSON Schema declares. An input may come to take more types; an output may not come to give more. */
export function addSchema(surface, name, schema, direction, root = schema) {
  const resolved = (part) =>
    part.$ref
      ?.split('/')
      .slice(1)
      .reduce((parent, key) => parent[key], root) ?? part;
  const branches = branchesOf(schema).flatMap((branch) => branchesOf(resolved(branch)));
  const typeOf = ({ type = 'any', pattern }) => (pattern === '\\$\\{' ? 'variable' : type);
  const types = [...new Set(branches.flatMap(typeOf))].sort();
  const values = branches.flatMap((branch) => branch.enum ?? branch.const ?? []);
  add(
    surface,
    name,
    ...(direction === 'input' ? types : [types.join(' or ')]),
    ...values.map((each) => `value ${each}`),
  );
  if (schema.default !== undefined) add(surface, name, `default ${JSON.stringify(schema.default)}`);
  for (const branch of branches) {
    const own = `${name}${tagOf(branch)}`;
    const descend = (step, part) => addSchema(surface, `${own}${step}`, part, direction, root);
    add(surface, own);
    for (const [key, field] of Object.entries(branch.properties ?? {})) {
      descend(`.${key}`, field);
      if (branch.required?.includes(key))
        add(surface, `${own}.${key}`, direction === 'input' ? DEMANDED : 'always there');
    }
    for (const [pattern, field] of Object.entries(branch.patternProperties ?? {})) descend(`./${pattern}/`, field);
    if (Object.keys(branch.additionalProperties ?? {}).length > 0) descend('.*', branch.additionalProperties);
    if (branch.items) descend('[]', branch.items);
  }
  return surface;
}

/** Of a Commander program. Arguments go by their position, as their names are only for the help. */
export function commandsOf(command, name = command.name(), surface = {}) {
  const choices = ({ argChoices = [] }) => argChoices.map((choice) => `choice ${choice}`);
  add(surface, name, ...command.aliases().map((alias) => `alias ${alias}`));
  for (const [index, argument] of command.registeredArguments.entries()) {
    const traits = [argument.required && DEMANDED, argument.variadic && 'takes several', ...choices(argument)];
    add(surface, `${name} argument-${index + 1}`, ...traits);
  }
  for (const option of command.options)
    add(
      surface,
      `${name} ${option.long}`,
      option.required || option.optional ? 'takes a value' : 'takes no value',
      option.short && `short ${option.short}`,
      option.variadic && 'takes several',
      Array.isArray(option.parseArg?.(option.argChoices?.[0] ?? '1')) && 'repeatable',
      option.mandatory && DEMANDED,
      option.defaultValue !== undefined && `default ${option.defaultValue}`,
      ...choices(option),
    );
  for (const child of command.commands) commandsOf(child, `${name} ${child.name()}`, surface);
  return surface;
}

export const rulesOf = (rules) => Object.fromEntries(rules.map(({ id, severity }) => [id, [severity]]));

/** From each route's roles. They are one trait, as letting another role in is no harmless addition. */
export const rolesOf = (routes) =>
  Object.fromEntries(routes.map(([route, roles]) => [route, [roles.toSorted().join(', ')]]));

/** `hashOf(kind, side)` and `findingsOf(kind)` ask a build about one of the contracts. */
export async function identitiesOf(contracts, { hashOf, findingsOf }) {
  const surface = {};
  for (const kind of Object.keys(contracts)) {
    for (const side of ['before', 'after']) add(surface, `${kind} snapshot ${side}`, await hashOf(kind, side));
    for (const { id, rule, severity, path, subjects } of await findingsOf(kind))
      add(
        surface,
        `${kind} finding ${id}`,
        rule,
        severity,
        path && `at ${path}`,
        ...subjects.map((each) => `of ${each}`),
      );
  }
  return surface;
}

export const exportsOf = (module) =>
  Object.fromEntries(Object.entries(module).map(([name, value]) => [name, [typeof value]]));

const operationsOf = ({ paths }) =>
  Object.entries(paths).flatMap(([path, item]) =>
    Object.entries(item).map(([method, operation]) => [
      `${method.toUpperCase()} ${path.replace('/api/v1', '').replace(/\{(\w+)\}/g, ':$1')}`,
      operation,
    ]),
  );

export const documentedRoles = (document) =>
  rolesOf(
    operationsOf(document).map(([route, { description }]) => [route, description.slice('Roles: '.length).split(', ')]),
  );

/** The requests and answers that the API's OpenAPI document declares. */
export function routesOf(document) {
  const surface = {};
  const schemaIn = (part) => part?.content?.['application/json']?.schema;
  for (const [route, { parameters = [], requestBody, responses }] of operationsOf(document)) {
    add(surface, route);
    for (const { name, schema, required } of parameters.filter((each) => each.in === 'query'))
      add(
        addSchema(surface, `${route} ?${name}`, schema, 'input', document),
        `${route} ?${name}`,
        required && DEMANDED,
      );
    // It is listed also where there is none, so that a first required field is noticed.
    add(surface, `${route} request`);
    if (schemaIn(requestBody)) addSchema(surface, `${route} request`, schemaIn(requestBody), 'input', document);
    addSchema(surface, `${route} answer`, schemaIn(responses[200]), 'output', document);
    addSchema(surface, 'refusal', schemaIn(responses.default), 'output', document);
  }
  return surface;
}

/** driftmend's own metrics, with their types and labels. */
export function metricsOf(text) {
  const surface = {};
  for (const [, name, type] of text.matchAll(/^# TYPE (driftmend_\w+) (\w+)$/gm)) add(surface, name, type);
  for (const [, name, labels] of text.matchAll(/^(driftmend_\w+)\{(.*)\}/gm))
    add(surface, name, ...[...labels.matchAll(/(\w+)="/g)].map(([, label]) => `label ${label}`));
  return surface;
}
