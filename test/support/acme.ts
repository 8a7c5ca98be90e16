import { reportUsage } from '../../src/usage/report.ts';
import { compare, read } from './compare.ts';
import { INTEGER, jsonBody, object, ref, returning, STRING, spec } from './contracts.ts';

const listOf = (name) => object({ data: { type: 'array', items: ref(name) }, has_more: { type: 'boolean' } });
const posting = (sent, schema, more = {}) => returning(schema, { requestBody: jsonBody(sent), ...more });

/** A vendor named Acme. An order has a buyer, who has a last order, so paths have no end. */
export const SHOP = spec(
  {
    '/v1/orders': {
      get: returning(listOf('Order'), { parameters: [{ name: 'since', in: 'query', schema: STRING }] }),
      post: posting(object({ sku: STRING, gift_note: STRING, coupon: STRING }, ['sku']), ref('Order')),
    },
    '/v1/orders/{order}': { get: returning(ref('Order')), delete: returning(ref('Order')) },
    '/v1/orders/{order}/ship': { post: returning(ref('Order')) },
    '/v1/orders/{order}/gift_cards': { get: returning(listOf('GiftCard')) },
    '/v1/gift_cards/{card}': { get: returning(ref('GiftCard'), { operationId: 'lookUpVoucher' }) },
    '/v1/invitations/{invitation}': { delete: returning(object({}), { summary: 'Decline an invitation' }) },
  },
  {
    Order: object({
      id: STRING,
      type: STRING,
      total: INTEGER,
      tracking_url: STRING,
      state: { type: 'string', enum: ['open', 'shipped'] },
      buyer: ref('Buyer'),
    }),
    Buyer: object({ id: STRING, name: STRING, phone: STRING, last_order: ref('Order') }),
    GiftCard: object({ id: STRING, type: STRING, balance: INTEGER }),
  },
  { info: { title: 'The API', version: '1' }, servers: [{ url: 'https://api.acme.example' }] },
);

/** `edit` gets the spec's schemas and its paths. */
export function shopAfter(edit) {
  const copy = JSON.parse(JSON.stringify(SHOP));
  edit(copy.components.schemas, copy.paths);
  return copy;
}

/** The shop without some fields, each written as `Schema.field`. */
export const shopWithout = (...fields) =>
  shopAfter((schemas) => {
    for (const [schema, field] of fields.map((each) => each.split('.'))) delete schemas[schema].properties[field];
  });

export const orderInput = (paths) => paths['/v1/orders'].post.requestBody.content['application/json'].schema;

/** The `code` of an application, from the texts of its files by path. */
export const codeOf = (files) => ({
  files: Object.entries(files).map(([path, text]) => ({ path, text })),
  emptyPaths: [],
  unread: [],
});

/** The findings that did not drop, each as its path or subject and its first place. */
export const keptIn = ({ findings }) =>
  findings
    .filter(({ severityIfUsed }) => severityIfUsed === undefined)
    .map(({ path, subjects, usedAt: [first] = [] }) =>
      [path || subjects[0], first && `${first.file}:${first.line}`].filter(Boolean).join(' '),
    )
    .sort();

export const kept = async (after, consumers, before = SHOP) => keptIn(await compare(before, after, { consumers }));

export const usageIn = async (files, contract = SHOP) => reportUsage(await read(contract), { code: codeOf(files) });

export const calledIn = async (files, contract = SHOP) =>
  (await usageIn(files, contract)).subjects.filter(({ called }) => called).map(({ subject }) => subject);
