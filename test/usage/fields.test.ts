import { describe, expect, test } from 'vitest';
import { codeOf, kept, keptIn, orderInput, SHOP, shopAfter, shopWithout, usageIn } from '../support/acme.ts';
import { compare } from '../support/compare.ts';

const FETCH = 'const found = await acme.orders.retrieve(id);\n';
const keptFor = (after, files) => kept(after, { code: codeOf(files) });

describe('a field of several words', () => {
  test.each([
    ['b.js', 'show(x.tracking_url)'],
    ['b.ts', 'const { trackingUrl } = x;'],
    ['b.go', 'fmt.Println(x.TrackingURL)'],
    ['b.java', 'x.getTrackingUrl();'],
    ['b.py', "x['tracking_url']"],
    ['b.rb', 'x.dig(:tracking_url)'],
    ['b.php', '$x->tracking_url;'],
    ['b.jsonata', '{ "link": tracking_url & "#top" }'],
    ['b.erb', '<a href="<%= x.tracking_url %>">'],
  ])('counts in any file, as in %s: %s', async (path, text) => {
    const after = shopWithout('Order.tracking_url', 'Order.total');
    expect(await keptFor(after, { 'a.js': FETCH, [path]: `\r\n${text}` })).toEqual([`tracking_url ${path}:2`]);
  });
});

describe('a field of one word', () => {
  const after = shopWithout('Order.type');

  test.each([
    ['a.js', `${FETCH}log(found.type);`],
    ['b.js', '\nlog(paidOrder.type);'],
    ['orders/view.js', '\nlog(row.type);'],
    ['b.js', "import acme from 'acme';\nlog(row.type);"],
  ])('counts in %s: %j', async (path, text) => {
    expect(await keptFor(after, { 'a.js': FETCH, [path]: text })).toEqual([`type ${path}:2`]);
  });

  test.each([
    ['button.js', 'if (event.type) go({ type: 1 });'],
    ['a.js', `${FETCH}// found.type`],
    ['a.js', `${FETCH}log('type the number');`],
    ['a.js', `${FETCH}export type Row = number;`],
  ])('is no evidence in %s: %j', async (path, text) => {
    expect(await keptFor(after, { 'a.js': FETCH, [path]: text })).toEqual([]);
  });

  test('counts in a nested object only where that object is used', async () => {
    const nameless = shopWithout('Buyer.name');
    expect(await keptFor(nameless, { 'a.js': `${FETCH}log(file.name);` })).toEqual([]);
    expect(await keptFor(nameless, { 'a.js': `${FETCH}const b = found.buyer;\nlog(b.name);` })).toEqual([
      'buyer.name a.js:3',
    ]);
  });
});

test('of places that are alike, one in a file named after the vendor comes first', async () => {
  const files = { 'a.js': FETCH, 'other/order.js': 'row.total', 'z/acme/order.js': 'row.total' };
  expect(await keptFor(shopWithout('Order.total'), files)).toEqual(['total z/acme/order.js:1']);
});

test('an SDK unwraps a page and follows it, so those fields count unnamed', async () => {
  const files = { 'a.py': 'for each in acme.orders.list():\n  print(each.total)' };
  const unpaged = shopAfter((schemas, paths) => {
    delete paths['/v1/orders'].get.responses[200].content['application/json'].schema.properties.has_more;
    delete schemas.Order.properties.total;
  });
  expect(await keptFor(unpaged, files)).toEqual(['data[].total a.py:2', 'has_more a.py:1']);
});

test("a webhook's handler uses a resource that nothing fetches", async () => {
  const files = { 'a.js': FETCH, 'hooks.rb': "Acme.on('gift_card.spent') do |record|\n  record.balance\nend" };
  const after = shopAfter((schemas, paths) => {
    delete schemas.GiftCard.properties.balance;
    delete paths['/v1/orders/{order}/gift_cards'];
  });
  expect(await keptFor(after, files)).toEqual(['balance hooks.rb:2']);
});

test('what is sent counts, and so does what is required though its name is not found', async () => {
  const after = shopAfter((_, paths) => {
    for (const name of ['sku', 'gift_note', 'coupon']) orderInput(paths).properties[name] = { type: 'integer' };
  });
  expect(await keptFor(after, { 'a.py': 'acme.orders.create(**basket,\n  gift_note=note)' })).toEqual([
    'gift_note a.py:2',
    'sku a.py:1',
  ]);
});

describe('a new value of an enum', () => {
  const after = shopAfter((schemas) => schemas.Order.properties.state.enum.push('lost'));

  test.each([
    ['a.js', "if (found.state ===\n'shipped') go();"],
    ['a.go', 'if found.State ==\nacme.OrderStateShipped {}'],
    ['a.rb', 'case found.state\nwhen :open then go end'],
  ])('matters where %s names another: %j', async (path, text) => {
    expect(await keptFor(after, { [path]: FETCH + text })).toEqual([`state ${path}:3`]);
  });

  test('does not where the field is only passed on, but the loss of a value does', async () => {
    const files = { 'a.js': `${FETCH}log(found.state);`, 'door.js': "door.set('open')" };
    expect(await keptFor(after, files)).toEqual([]);
    const retyped = shopAfter((schemas) => Object.assign(schemas.Order.properties, { state: { type: 'integer' } }));
    expect(await keptFor(retyped, files)).toEqual(['state a.js:2']);
  });
});

test.each([
  [codeOf({ 'a.js': 'log(order.id)' }), 'no use of this vendor was found in 1 file'],
  [{ ...codeOf({ 'a.js': FETCH }), emptyPaths: ['lib'] }, 'lib matches no file'],
])('code that cannot be relied on narrows nothing (%#)', async (code, note) => {
  const comparison = await compare(SHOP, shopWithout('Order.total'), { consumers: { code } });
  expect([keptIn(comparison), comparison.notes]).toEqual([['total'], [expect.stringContaining(note)]]);
});

test('what is found, saved as `uses`, keeps the same findings for every field that could go', async () => {
  const files = {
    'a.js': `${FETCH}log(found.total, found.buyer.phone);`,
    'b.js': 'for (const card of acme.orders.listGiftCards(id)) log(card.balance);',
  };
  const { entries } = await usageIn(files);
  const isKept = async (field, consumers) => (await kept(shopWithout(field), consumers)).length > 0;
  const [byCode, byUses] = [[], []];
  for (const [schema, { properties }] of Object.entries(SHOP.components.schemas)) {
    for (const field of Object.keys(properties).map((name) => `${schema}.${name}`)) {
      if (await isKept(field, { code: codeOf(files) })) byCode.push(field);
      if (await isKept(field, { uses: entries })) byUses.push(field);
    }
  }
  expect(byCode).toEqual(['Order.total', 'Order.buyer', 'Buyer.phone', 'GiftCard.balance']);
  expect(byUses).toEqual(byCode);
});
