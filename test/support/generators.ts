import fc from 'fast-check';

// `pick(n)` gives a seeded whole number below n.
const choose = (pick, options) => options[pick(options.length)];
const some = (record) => fc.record(record, { requiredKeys: ['type'], noNullPrototype: true });
const small = (min, max) => fc.integer({ min, max });

const NAMES = ['a', 'b', 'c'];
const TEXTS = ['', 'a', 'b', 'ab', 'ba', 'abc', 'aaaa', 'bbbbbbb'];
const NUMBERS = [-1, 0, 0.5, 1, 2, 2.5, 3, 4, 5, 6, 7, 12];
const SCALARS = [null, true, false, ...TEXTS, ...NUMBERS];

const objectOf = (field) =>
  fc
    .tuple(
      fc.subarray(NAMES, { minLength: 1 }),
      fc.subarray(NAMES),
      fc.array(field, { minLength: 3, maxLength: 3 }),
      fc.boolean(),
    )
    .map(([names, required, fields, isClosed]) => ({
      type: 'object',
      properties: Object.fromEntries(names.map((name, index) => [name, fields[index]])),
      required: required.filter((name) => names.includes(name)),
      ...(isClosed && { additionalProperties: false }),
    }));

const withTag = (schema, kind) => ({
  ...schema,
  properties: { ...schema.properties, kind: { const: kind } },
  required: [...schema.required, 'kind'],
});

export const schemas = fc
  .letrec((tie) => ({
    scalar: fc.oneof(
      some({
        type: fc.constant('string'),
        minLength: small(0, 2),
        maxLength: small(2, 5),
        pattern: fc.constantFrom('^a', 'b$'),
      }),
      some({
        type: fc.constantFrom('integer', 'number'),
        minimum: small(0, 2),
        exclusiveMaximum: small(5, 7),
        multipleOf: small(2, 3),
      }),
      some({ type: fc.constantFrom('boolean', 'null', ['string', 'null'], ['string', 'integer']) }),
      fc.subarray(SCALARS, { minLength: 1, maxLength: 4 }).map((values) => ({ enum: values })),
    ),
    schema: fc.oneof(
      { maxDepth: 3, depthSize: 'medium' },
      tie('scalar'),
      objectOf(tie('schema')),
      some({
        type: fc.constant('array'),
        items: tie('schema'),
        prefixItems: fc.tuple(tie('scalar')),
        minItems: small(0, 1),
        maxItems: small(2, 3),
        uniqueItems: fc.boolean(),
      }),
      tie('schema').map((values) => ({ type: 'object', additionalProperties: values })),
      fc.array(tie('schema'), { minLength: 2, maxLength: 3 }).map((anyOf) => ({ anyOf })),
      fc
        .tuple(objectOf(tie('schema')), objectOf(tie('schema')))
        .map((branches) => ({ oneOf: branches.map((branch, index) => withTag(branch, `k${index}`)) })),
      fc.tuple(tie('scalar'), tie('scalar')).map((allOf) => ({ allOf })),
    ),
  }))
  .schema.map((schema) => JSON.parse(JSON.stringify(schema)));

const childrenOf = (schema) =>
  [
    Object.values(schema.properties ?? {}),
    schema.items,
    schema.prefixItems,
    schema.additionalProperties,
    schema.anyOf,
    schema.oneOf,
    schema.allOf,
  ]
    .flat()
    .filter((child) => typeof child === 'object');
const nodesOf = (schema) => [schema, ...childrenOf(schema).flatMap(nodesOf)];

const EDITS = [
  (node, pick) => Reflect.deleteProperty(node, choose(pick, Object.keys(node)) ?? ''),
  (node, pick) =>
    (node.type = choose(pick, [
      'string',
      'integer',
      'number',
      'object',
      'array',
      [node.type ?? 'string', 'null'].flat(),
    ])),
  (node, pick) =>
    (node[choose(pick, ['minimum', 'maximum', 'minLength', 'maxLength', 'minItems', 'maxItems', 'minProperties'])] =
      pick(4)),
  (node, pick) => (node.enum = [...new Set([...(node.enum ?? []).slice(pick(2)), choose(pick, SCALARS)])]),
  (node, pick) =>
    node.properties && (node.required = Object.keys(node.properties).filter((name) => name === 'kind' || pick(2))),
  (node, pick) =>
    node.properties && (node.properties[choose(pick, NAMES)] = { type: choose(pick, ['string', 'boolean']) }),
  (node) => (node.anyOf ?? node.oneOf ?? []).length > 1 && (node.anyOf ?? node.oneOf).pop(),
  (node, pick) => node.anyOf?.push({ type: choose(pick, ['string', 'boolean', 'array']) }),
  (node, pick) => (node.not = { const: choose(pick, SCALARS) }),
  (node) => (node.contains = { type: 'string' }),
  (node) => node.properties && (node.dependentRequired = { a: ['b'] }),
];

/** A copy with one or two random changes. The tags of a `oneOf` stay, so that its branches never overlap. */
export function edited(schema, pick) {
  const copy = structuredClone(schema);
  for (let round = pick(2); round >= 0; round -= 1) {
    const nodes = nodesOf(copy);
    const branches = nodes.flatMap((node) => node.oneOf ?? []);
    const node = choose(
      pick,
      nodes.filter((each) => each.const === undefined),
    );
    choose(pick, branches.includes(node) ? EDITS.slice(2) : EDITS)(node, pick);
  }
  return copy;
}

function rewriteNode(node, pick, definitions) {
  const { type, enum: values, properties, required, anyOf, oneOf, ...rest } = node;
  switch (pick(6)) {
    case 0:
      return { $ref: `#/$defs/d${definitions.push(node) - 1}` };
    case 1:
      return { allOf: [node, {}] };
    case 2:
      return Array.isArray(type) && Object.keys(node).length === 1
        ? { anyOf: type.map((each) => ({ type: each })) }
        : node;
    case 3:
      return values && Object.keys(node).length === 1
        ? { anyOf: values.map((value) => ({ const: value })).reverse() }
        : node;
    case 4:
      return Object.keys(node).length === 1 && (anyOf || oneOf)
        ? { [anyOf ? 'anyOf' : 'oneOf']: (anyOf ?? oneOf).toReversed() }
        : node;
    default: {
      if (!properties || Object.keys(rest).length > 0 || values || anyOf || oneOf) return node;
      const members = Object.entries(properties).map(([name, field]) => ({ properties: { [name]: field } }));
      return { allOf: [...members, { type, required }] };
    }
  }
}

/** The same meaning in another spelling. */
export function rewritten(schema, pick) {
  const definitions = [];
  const walk = (node) => {
    if (typeof node !== 'object') return node;
    const copy = Object.fromEntries(Object.entries(node).reverse());
    if (copy.properties)
      copy.properties = Object.fromEntries(Object.entries(copy.properties).map(([name, field]) => [name, walk(field)]));
    for (const key of ['items', 'additionalProperties']) if (key in copy) copy[key] = walk(copy[key]);
    for (const key of ['prefixItems', 'anyOf', 'oneOf', 'allOf']) if (key in copy) copy[key] = copy[key].map(walk);
    return rewriteNode(copy, pick, definitions);
  };
  const root = walk(schema);
  return JSON.parse(
    JSON.stringify({ ...root, $defs: Object.fromEntries(definitions.map((node, index) => [`d${index}`, node])) }),
  );
}

function valueNear(schema, pick) {
  const branches = schema.anyOf ?? schema.oneOf ?? schema.allOf;
  if (branches && pick(9)) return valueNear(choose(pick, branches), pick);
  if (schema.const !== undefined) return schema.const;
  if (schema.enum && pick(3)) return choose(pick, schema.enum);
  const type = pick(12) ? choose(pick, [schema.type].flat()) : choose(pick, [undefined, 'array', 'object']);
  if (type === 'array')
    return Array.from({ length: pick(5) }, (_, index) =>
      valueNear(schema.prefixItems?.[index] ?? schema.items ?? {}, pick),
    );
  if (type !== 'object')
    return choose(
      pick,
      { string: TEXTS, integer: NUMBERS, number: NUMBERS, boolean: [true, false], null: [null] }[type] ?? SCALARS,
    );
  const fields = Object.entries(schema.properties ?? { key: schema.additionalProperties || {} });
  return Object.fromEntries(
    fields
      .filter(([name]) => schema.required?.includes(name) || pick(2))
      .map(([name, field]) => [name, valueNear(field, pick)]),
  );
}

/** Values on and around the edges of the schemas. */
export const distinguishing = (all, pick) =>
  all.flatMap((schema) => Array.from({ length: 60 }, () => valueNear(schema, pick)));

/** By the schema's text: the same few fields recur in every run, and Ajv is slow to compile them. */
const satisfiable = new Map();

function isSatisfiable(schema, ajv) {
  let state = 1;
  const pick = (below) => (state = (state * 16_807) % 2_147_483_647) % below;
  const text = JSON.stringify(schema);
  if (!satisfiable.has(text))
    satisfiable.set(
      text,
      distinguishing([schema], pick).some((value) => ajv.validate(schema, value)),
    );
  return satisfiable.get(text);
}

/** Callers send only declared keys, and readers ignore others, so a value with an undeclared key proves nothing. */
export function usesOnlyDeclaredKeys(schema, value, ajv) {
  if (typeof value !== 'object' || value === null) return true;
  const branches = schema.anyOf ?? schema.oneOf;
  const fitting = branches?.filter((branch) => ajv.validate(branch, value));
  const deciding = fitting?.length
    ? fitting
    : branches?.filter((branch) => !branch.properties?.kind || branch.properties.kind.const === value.kind);
  if (deciding && !deciding.every((branch) => usesOnlyDeclaredKeys(branch, value, ajv))) return false;
  if (Array.isArray(value))
    return value.every((item, index) =>
      usesOnlyDeclaredKeys(schema.prefixItems?.[index] ?? schema.items ?? {}, item, ajv),
    );
  return Object.entries(value).every(([name, item]) => {
    const field = schema.properties ? schema.properties[name] : (schema.additionalProperties ?? {});
    // A key whose schema nothing can pass is as good as undeclared.
    return field && isSatisfiable(field, ajv) && usesOnlyDeclaredKeys(field, item, ajv);
  });
}

const subsetScalar = fc.oneof(
  some({ type: fc.constant('string'), minLength: small(0, 2), maxLength: small(2, 4) }),
  some({ type: fc.constant('number'), minimum: small(0, 2), maximum: small(3, 5) }),
  some({ type: fc.constantFrom('boolean', ['string', 'null'], ['number', 'boolean']) }),
);
const subsetList = fc.record(
  { type: fc.constant('array'), items: subsetScalar, minItems: small(0, 1), maxItems: small(2, 3) },
  { noNullPrototype: true },
);
const subsetObject = fc
  .tuple(subsetScalar, subsetScalar, fc.subarray(['a', 'b']))
  .map(([a, b, required]) => ({ type: 'object', properties: { a, b }, required }));

/** Pairs within json-schema-diff's keywords. Both objects declare the same fields, as it knows no declared keys. */
export const subsetSchemas = fc.oneof(...[subsetScalar, subsetList, subsetObject].map((each) => fc.tuple(each, each)));
