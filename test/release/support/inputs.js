// What the vendor answers while a release is pinned. Each pin keeps its own copy, so these may change for the next one.

const text = { type: 'string' };
const record = (properties, required = Object.keys(properties)) => ({ type: 'object', properties, required });
const inJson = (schema) => ({ content: { 'application/json': { schema } } });

const openapi = (parcel, maximum, more) => ({
  openapi: '3.1.0',
  info: { title: 'Parcels', version: '1' },
  paths: {
    '/parcels': {
      get: {
        parameters: [{ name: 'limit', in: 'query', schema: { type: 'integer', maximum }, example: 20 }],
        responses: { 200: { description: 'A parcel', ...inJson({ $ref: '#/components/schemas/Parcel' }) } },
      },
    },
    '/labels': {
      get: { deprecated: true, 'x-sunset': '2199-01-31', responses: { 204: { description: 'Printed' } } },
    },
    ...more,
  },
  components: { schemas: { Parcel: record({ id: text, ...parcel }) } },
});

const graphql = (parcel, argument, states) => `
type Query { parcel(id: ID!${argument}): Parcel }
type Parcel { id: ID!, ${parcel}, state: State, label: String @deprecated(reason: "Use id. Removed on 2199-01-31.") }
enum State { ${states} }
`;

const mcp = (description, input, ...more) => ({
  tools: [
    { name: 'track', description, inputSchema: record(input), outputSchema: record({ state: text }) },
    { name: 'locate', description: 'Deprecated: use track instead.', inputSchema: record({}) },
    ...more,
  ],
});

const jsonSchema = (properties) => ({ $schema: 'https://json-schema.org/draft/2020-12/schema', ...record(properties) });

/** One of each kind, before and after a change that breaks it. */
const contracts = {
  openapi: {
    before: openapi({ tracking_code: text, state: { enum: ['sent'] } }, 200, {
      '/depots/{id}': { delete: { responses: { 204: { description: 'Closed' } } } },
    }),
    after: openapi({ tracking_number: text, state: { enum: ['sent', 'lost'] } }, 100),
  },
  graphql: {
    before: graphql('weight: Int!, sender: String', '', 'SENT'),
    after: graphql('weight: Int', ', depot: ID!', 'SENT LOST'),
  },
  mcp: {
    before: mcp('Tracks a parcel.', { id: text }, { name: 'cancel', inputSchema: record({ id: text }) }),
    after: mcp('Tracks any parcel.', { id: text, depot: text }),
  },
  'json-schema': {
    before: jsonSchema({ id: text, weight: { type: 'number' }, note: { ...text, maxLength: 80 } }),
    after: jsonSchema({ id: text, weight: text, note: { ...text, maxLength: 40 } }),
  },
  json: {
    before: { depots: [1, 2, 3].map((id) => ({ id, city: `City ${id}`, open: true })) },
    after: { depots: [1, 2, 3].map((id) => ({ id: `d${id}`, open: true })) },
  },
  document: {
    before: { region: 'north', limits: { daily: 100 }, beta: true },
    after: { region: 'north', limits: { daily: 50 }, plan: 'basic' },
  },
};

const first = [19.99, 250, 7.5, 83.25].map((total, index) => ({
  id: 7101 + index,
  buyer: `buyer${index}@shop.example`,
  total,
}));
const renamed = first.map(({ buyer, ...rest }) => ({ ...rest, customer: { email: buyer } }));
const cents = renamed.map((order) => ({ ...order, total: Math.round(order.total * 100) }));

export const INPUTS = {
  contracts,
  /** The last step changes only values, so nothing but kept samples can show it. */
  orders: { first: { orders: first }, renamed: { orders: renamed }, cents: { orders: cents } },
  mapping: 'orders.{ "email": buyer, "amount": total }\n',
  mapped: first.map(({ buyer, total }) => ({ email: buyer, amount: total })),
  accountSecret: 'secret-of-the-account',
};
