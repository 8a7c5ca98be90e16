import { listen } from './http.ts';

const ORDERS = [
  { id: 7101, buyer: 'ines@north.example', total: 19.99, placed: '2031-03-04T09:15:00Z', state: 'open' },
  { id: 7102, buyer: 'omar@south.example', total: 250, placed: '2031-03-05T10:20:30Z', state: 'paid' },
  { id: 7103, buyer: 'wren@east.example', total: 7.5, placed: '2031-03-06T11:25:45Z', state: 'open' },
  { id: 7104, buyer: 'tariq@west.example', total: 83.25, placed: '2031-03-07T12:30:10Z', state: 'paid' },
];

const SHAPES = {
  first: (order) => order,
  renamed: ({ buyer, ...rest }) => ({ ...rest, customer: { email: buyer } }),
  renamedWithoutState: (order) => ({ ...SHAPES.renamed(order), state: undefined }),
  cents: (order) => ({ ...order, total: Math.round(order.total * 100) }),
  both: (order) => SHAPES.cents(SHAPES.renamed(order)),
  recased: ({ buyer, ...rest }) => ({ ...rest, Buyer: buyer }),
  doubled: ({ buyer, ...rest }) => ({ ...rest, payer: buyer, receiver: buyer }),
  split: ({ buyer, ...rest }) => ({ ...rest, buyer_home: `h.${buyer}`, buyer_work: `w.${buyer}` }),
  empty: () => [],
  removed: (order) => ({ ...order, buyer: undefined }),
};

export const MAPPING = `/* one row for each order */
orders.{
  "email": buyer,
  "amount": total
}
`;

export const bodyIn = (shape, orders = ORDERS) => ({ orders: orders.flatMap(SHAPES[shape]) });
export const ROWS = ORDERS.map(({ buyer, total }) => ({ email: buyer, amount: total }));

/** A vendor whose tenants each have a shape of their own, and the config that watches it. */
export async function shop(settings = {}, rest = {}) {
  const shapes = { main: 'first', acme: 'first', bolt: 'first' };
  const { url } = await listen(({ path }) => bodyIn(shapes[path.split('/')[1]]));
  const target = {
    source: { type: 'api', baseUrl: `${url}/{{context.tenant}}`, probes: { orders: { path: '/orders' } } },
    context: { tenant: 'main' },
    mappings: { order: { subject: 'orders', file: 'mappings/order.jsonata' } },
    ...settings,
  };
  return {
    shapes,
    files: { 'driftmend.yaml': { targets: { shop: target }, ...rest }, 'mappings/order.jsonata': MAPPING },
  };
}

export const ACCOUNTS = { accounts: { acme: { context: { tenant: 'acme' } }, bolt: { context: { tenant: 'bolt' } } } };
