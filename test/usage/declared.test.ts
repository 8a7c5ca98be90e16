import { describe, expect, test } from 'vitest';
import { kept, keptIn, orderInput, SHOP, shopAfter, shopWithout } from '../support/acme.ts';
import { compare } from '../support/compare.ts';
import { object, returning, STRING, spec } from '../support/contracts.ts';

const ORDER = 'GET /v1/orders/{id}';
const THREE_GONE = shopWithout('Order.total', 'Buyer.name', 'Buyer.phone');

describe('reads', () => {
  test.each([
    [['total'], ['total']],
    [['id'], []],
    [[], []],
    [['buyer.name'], ['buyer.name']],
    [['buyer$'], []],
    [['buyer.last_order.buyer.phone'], ['buyer.last_order.buyer.phone']],
    [['BUYER.*one'], ['buyer.phone']],
    [['buyer'], ['buyer.last_order.total', 'buyer.name', 'buyer.phone']],
    [['*'], ['buyer.name', 'buyer.phone', 'total']],
    [undefined, ['buyer.name', 'buyer.phone', 'total']],
  ])('%j keeps %j', async (reads, paths) => {
    expect(await kept(THREE_GONE, { uses: [{ subject: ORDER, reads }] })).toEqual(paths);
  });

  test.each(['data[].total', 'data.total', 'data[0].total'])('passes through a list as %s', async (path) => {
    expect(await kept(THREE_GONE, { uses: [{ subject: 'GET /v1/orders', reads: [path] }] })).toEqual(['data[].total']);
  });

  test('keeps the loss of a field that a path passes through', async () => {
    const uses = [{ subject: ORDER, reads: ['buyer.name'] }];
    expect(await kept(shopWithout('Order.buyer'), { uses })).toEqual(['buyer']);
  });

  test('keeps the loss of the operation, though no field is listed', async () => {
    const after = shopAfter((_, paths) => delete paths['/v1/orders/{order}'].get);
    expect(await kept(after, { uses: [{ subject: ORDER, reads: [], sends: [] }] })).toEqual(['GET /v1/orders/{order}']);
  });

  test('leads through the keys of a map', async () => {
    const prices = (fields) =>
      spec({ '/prices': { get: returning({ type: 'object', additionalProperties: object(fields) }) } });
    const uses = [{ subject: 'GET /prices', reads: ['eur.net'] }];
    const findings = await kept(prices({ tax: STRING }), { uses }, prices({ net: STRING, gross: STRING, tax: STRING }));
    expect(findings).toEqual([expect.stringMatching(/net$/)]);
  });

  test('says what a dropped finding would have been', async () => {
    const { findings } = await compare(SHOP, shopWithout('Order.total'), {
      consumers: { uses: [{ subject: ORDER, reads: ['id'] }] },
    });
    const plain = await compare(SHOP, shopWithout('Order.total'));
    expect(findings).toMatchObject([
      { id: plain.findings[0].id, severity: 'info', severityIfUsed: plain.findings[0].severity },
    ]);
  });
});

describe('sends', () => {
  const sending = (sends) => ({ uses: [{ subject: 'POST /v1/orders', reads: [], sends }] });

  test('keeps a change to a field that is sent, and drops one to another', async () => {
    const after = shopAfter((_, paths) => {
      orderInput(paths).properties.coupon = { type: 'integer' };
      orderInput(paths).properties.gift_note = { type: 'integer' };
    });
    expect(await kept(after, sending(['sku', 'coupon']))).toEqual(['coupon']);
  });

  test.each([
    ['coupon', (input) => input.required.push('coupon')],
    ['vat_id', (input) => Object.assign(input, object({ ...input.properties, vat_id: STRING }, ['sku', 'vat_id']))],
  ])('keeps the new requirement of %s, which is not sent', async (path, edit) => {
    const after = shopAfter((_, paths) => edit(orderInput(paths)));
    expect(await kept(after, sending(['sku']))).toEqual([path]);
    expect(await kept(after, { uses: [ORDER] })).toEqual([]);
  });
});

describe('a typo', () => {
  test.each([
    [{ subject: ORDER, reads: ['totl'] }, /has no field "totl".*total/],
    [{ subject: ORDER, reads: ['id', 'buyer.nmae'] }, /has no field "buyer.nmae".*name/],
    [{ subject: 'GET /v1/ordrs/{id}', reads: ['id'] }, /matches no subject.*GET \/v1\/orders\/\{order\}/],
    [{ subject: '@cached' }, /"@cached" matches no subject/],
  ])('in %j hides nothing, and is named', async (entry, note) => {
    const comparison = await compare(SHOP, THREE_GONE, { consumers: { uses: ['GET /v1/gift_cards/{id}', entry] } });
    expect(keptIn(comparison)).toHaveLength(3);
    expect(comparison.notes).toEqual([expect.stringMatching(note)]);
  });
});

describe('mappings', () => {
  const mapping = (expression, more = {}) => ({
    subject: 'GET /v1/orders/{order}',
    direction: 'output',
    file: 'm.jsonata',
    expression,
    ...more,
  });
  const only = (...mappings) => ({ mappings, onlyMappings: true });

  test.each([
    ['{\n"a": id,\n"b": buyer.name }', ['buyer.name m.jsonata:3']],
    ['buyer.{ "n": name, "t": $$.total }', ['buyer.name m.jsonata:1', 'total m.jsonata:1']],
    ['{ "id": id }', []],
  ])('%j keeps %j where it is the only consumer', async (expression, lines) => {
    expect(await kept(THREE_GONE, only(mapping(expression)))).toEqual(lines);
  });

  test.each(['$', '{ "all": ** }', '{ "b": buyer }', '{ "a": id,, }'])('%j may read anything', async (expression) => {
    expect(await kept(THREE_GONE, only(mapping(expression)))).toHaveLength(3);
  });

  test('reads the body under its root', async () => {
    const under = mapping('{ "t": body.total, "n": other.buyer.name }', { root: 'body' });
    expect(await kept(THREE_GONE, only(under))).toEqual(['total m.jsonata:1']);
  });

  test('narrows nothing unless the target says that there are no other consumers', async () => {
    expect(await kept(THREE_GONE, { mappings: [mapping('id')] })).toHaveLength(3);
  });

  test('adds to what is declared', async () => {
    const consumers = { uses: [{ subject: ORDER, reads: ['buyer.phone'] }], mappings: [mapping('total')] };
    expect(await kept(THREE_GONE, consumers)).toEqual(['buyer.phone', 'total m.jsonata:1']);
  });

  test('sends what an input mapping builds', async () => {
    const after = shopAfter((_, paths) => {
      orderInput(paths).properties.coupon = { type: 'integer' };
      orderInput(paths).properties.gift_note = { type: 'integer' };
    });
    const builds = mapping('{ "sku": a,\n"coupon": b }', { subject: 'POST /v1/orders', direction: 'input' });
    expect(await kept(after, only(builds))).toEqual(['coupon m.jsonata:2']);
  });

  test.each([
    [[], 'there is no mapping'],
    [[mapping('id', { subject: 'GET /lost' })], 'the subject of m.jsonata is not in the old contract'],
  ])('narrows nothing with the mappings %j', async (mappings, note) => {
    const comparison = await compare(SHOP, THREE_GONE, { consumers: only(...mappings) });
    expect([keptIn(comparison).length, comparison.notes]).toEqual([3, [expect.stringContaining(note)]]);
  });
});
