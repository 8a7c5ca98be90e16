import { describe, expect, it } from 'vitest';
import { mendBodies, mendRecords, record, records, verdictOf } from '../support/records.ts';

const before = (r) => ({
  order_id: r.id,
  short_title: r.title,
  placed_at: r.seconds,
  buyer: { full_name: r.owner.name, email_address: r.owner.email },
  line_items: r.lines.map((line) => ({ sku_code: line.sku, unit_count: line.count, item_kind: line.kind })),
  by_user: Object.fromEntries(
    [r.owner, r.author].map((each) => [`U${each.id}`, { full_name: each.name, seat: each.id }]),
  ),
});
const after = (r) => ({
  data: {
    orderId: `${r.id}`,
    shortTitle: r.title,
    placedAt: r.iso,
    buyer: { fullName: r.owner.name, emailAddress: r.owner.email },
    lineItems: r.lines.map((line) => ({ skuCode: line.sku, unitCount: `${line.count}`, itemKind: line.kind })),
    byUser: Object.fromEntries(
      [r.owner, r.author].map((each) => [`U${each.id}`, { fullName: each.name, seat: each.id }]),
    ),
  },
});

const FOLLOWED = [
  '($b := buyer; $n := $b.full_name; { "n": $n, "id": order_id })',
  '($o := $; $o.short_title)',
  '$.{ "a": $.order_id }',
  'buyer.(full_name & " <" & email_address & ">")',
  '$map(line_items, function($l, $i) { { "i": $i, "n": $l.unit_count } })',
  '$filter(line_items, function($l) { $l.unit_count > 9 }).sku_code',
  '$reduce(line_items, function($sum, $l) { $sum + $l.unit_count }, 0)',
  '$sort(line_items, function($a, $b) { $a.sku_code > $b.sku_code })[0].unit_count',
  '($name := function($p) { $uppercase($p.full_name) }; $name(buyer))',
  'line_items[unit_count > 9 and item_kind = "work"].sku_code',
  'line_items[-1].unit_count',
  'line_items[[0..1]].unit_count',
  'line_items[].unit_count',
  'line_items.unit_count[]',
  'line_items.unit_count[$ > 9]',
  '$sum(line_items.unit_count)',
  '$count(line_items)',
  'line_items^(>unit_count, sku_code).sku_code',
  'line_items{ item_kind: $sum(unit_count) }',
  'line_items#$i.{ "i": $i, "sku": sku_code }',
  'line_items@$l.{ "sku": $l.sku_code, "order": order_id }',
  'line_items.{ "sku": sku_code, "order": %.order_id, "who": %.buyer.full_name }',
  'line_items.{ "sku": sku_code, "order": $$.order_id }',
  'order_id ?? 0',
  'placed_at ?: 0',
  '-order_id',
  'short_title ~> $uppercase ~> $substring(0, 4)',
  'short_title ~> $substring(?, 0, 4)',
  'line_items ~> $map(function($l) { $l.sku_code }) ~> $join(",")',
  'short_title.$uppercase()',
  'order_id.$string()',
  'line_items.{ "l": $ }.l.sku_code',
  '{ "id": order_id } ~> |$|{ "next": id + 1, "title": $$.short_title }|',
  '$merge([{ "a": order_id }, { "b": short_title }])',
  '`buyer`.`full_name`',
  '"buyer"."full_name"',
  'by_user.*.full_name',
  '$each(by_user, function($user, $id) { $id & $user.full_name })',
  '$keys(by_user).$lookup($$.by_user, $).full_name',
  '{ "id": order_id, "seen": $now(), "salt": $random() } ~> |$|{}, ["seen", "salt"]|',
];

describe.each([true, false])('paired: %s', (paired) => {
  it.each(FOLLOWED)('repairs %s', async (mapping) => {
    const result = await mendRecords(mapping, before, after, paired);
    expect(verdictOf(result), result.reason).toBe(paired ? 'replayed' : 'inferred');
  });

  const TRACED = [
    '$lookup(buyer, "full_" & "name")',
    '$eval("buyer.full_name")',
    '**.full_name',

    '{ "who": buyer }',
    '$string(buyer)',
    '$sift(buyer, function($value, $key) { $key = "full_name" })',
    'buyer ~> |$|{ "name": full_name }, ["full_name"]|',
    '($down := function($at, $n) { $n = 0 ? $lookup($at, "full_name") : $down($at, $n - 1) }; $down(buyer, 9))',
  ];
  const changing = (change) => (r) => ({ ...before(r), ...change(r) });

  it.each(TRACED)('names the field that only a trace shows %s to read', async (mapping) => {
    const renamed = changing((r) => ({ buyer: { label: r.owner.name, email_address: r.owner.email } }));
    const { status, breaks } = await mendRecords(mapping, before, renamed, paired);
    expect(status).toBe('review');
    expect(breaks).toContainEqual(expect.objectContaining({ path: 'buyer.full_name', repaired: false }));
  });

  it.each([...FOLLOWED, ...TRACED])('sees no break in %s when an unread field goes', async (mapping) => {
    const result = await mendRecords(
      mapping,
      changing((r) => ({ spare: r.city })),
      before,
      paired,
    );
    expect(result.status, result.reason).toBe('unaffected');
  });

  it('repairs around an object that is passed on whole and has not changed', async () => {
    const wrapped = (r) => ({ data: before(r) });
    const result = await mendRecords('{ "who": buyer, "id": order_id }', before, wrapped, paired);
    expect(result.expression).toBe('{ "who": data.buyer, "id": data.order_id }');
  });

  it.each(['a b', 'and', 'a.b', '*', '$x', '9lives', 'a`b', '"); $x', '__proto__', 'constructor', 'naïve'])(
    'keeps the key %s a name',
    async (key) => {
      const shape = (name) => (r) => ({ id: r.id, title: r.title, [name]: { city: r.city, surname: r.last } });
      const result = await mendRecords('place.city', shape('place'), shape(key), paired);
      expect(result.status, result.reason).toBe('repaired');
    },
  );

  const page = (r) => records(r.n * 3 + 1000, 3);
  const [row, newRow] = [(r) => ({ id: r.id, long_title: r.title }), (r) => ({ id: r.id, longTitle: r.title })];
  const keyed = (r, make) => Object.fromEntries(page(r).map((each) => [each.key, make(each)]));
  it.each([
    ['a root list', '$.{ "t": long_title }', (r) => page(r).map(row), (r) => page(r).map(newRow)],
    ['a root list, wrapped', '$[id > 0].long_title', (r) => page(r).map(row), (r) => ({ rows: page(r).map(newRow) })],
    [
      'a root list, mapped',
      '$map($, function($r) { $r.long_title })',
      (r) => page(r).map(row),
      (r) => ({ rows: page(r).map(newRow) }),
    ],
    ['a root list, indexed', '$[0].long_title', (r) => page(r).map(row), (r) => ({ rows: page(r).map(newRow) })],
    ['a list, unwrapped', 'rows.{ "t": long_title }', (r) => ({ rows: page(r).map(row) }), (r) => page(r).map(newRow)],
    [
      'a list of edges',
      'rows.{ "t": long_title }',
      (r) => ({ rows: page(r).map(row) }),
      (r) => ({ edges: page(r).map((each) => ({ node: newRow(each) })) }),
    ],
    ['a root map', '*.long_title', (r) => keyed(r, row), (r) => keyed(r, newRow)],
    [
      'a list that became a map',
      'rows.long_title',
      (r) => ({ rows: page(r).map(row) }),
      (r) => ({ rows: keyed(r, newRow) }),
    ],
    [
      'a map that became a list',
      'rows.*.long_title',
      (r) => ({ rows: keyed(r, row) }),
      (r) => ({ rows: page(r).map(newRow) }),
    ],
  ])('repairs %s', async (_, mapping, old, fresh) => {
    const result = await mendRecords(mapping, old, fresh, paired);
    expect(result.status, result.reason).toBe('repaired');
  });
});

describe('the text and the evidence', () => {
  const mendOrders = (mapping) => mendRecords(mapping, before, after, true);

  it('leaves layout, comments, strings and output keys alone', async () => {
    const { expression, edits } = await mendOrders(
      '{\n  /* short_title */\n  "short_title":   short_title & "short_title"\n}',
    );
    expect(expression).toBe('{\n  /* short_title */\n  "short_title":   data.shortTitle & "short_title"\n}');
    expect(edits).toMatchObject([{ line: 3, column: 20, from: 'short_title', to: 'data.shortTitle' }]);
  });

  it('replays a mapping that reads the clock', async () => {
    const result = await mendBodies('[short_title, $now(), $random()]', records(0).map(before), records(0).map(after));
    expect(verdictOf(result)).toBe('replayed');
  });

  it('keeps the certain edits under review, and ranks the candidates', async () => {
    const old = (r) => ({ id: r.id, long_title: r.title, city: r.city });
    const fresh = (r) => ({ id: r.id, longTitle: r.title, home_city: r.city, work_city: r.city });
    const result = await mendRecords('{ "t": long_title, "c": city }', old, fresh, true);
    expect(result).toMatchObject({ status: 'review', expression: '{ "t": longTitle, "c": city }' });
    expect(result.candidates.map(({ successor }) => successor)).toEqual(['home_city', 'work_city']);
    expect(result.breaks).toContainEqual(expect.objectContaining({ path: 'city', outputs: ['c'], repaired: false }));
  });

  it('does not call it replayed when a field that no sample shows may have moved too', async () => {
    expect(verdictOf(await mendOrders('[short_title, gift_note]'))).toBe('inferred');
  });

  it('replays on the records that two pages share, though one has changed', async () => {
    const old = records(0, 10).map((r) => ({ id: r.id, title: r.title, town: r.city, owner: r.owner }));
    const fresh = records(5, 10).map((r) => ({
      id: r.id,
      title: r.n === 6 ? 'edited' : r.title,
      place: r.city,
      owner: r.owner,
    }));
    const result = await mendBodies('rows.[title, town]', [{ rows: old }], [{ rows: fresh.toReversed() }]);
    expect([verdictOf(result), result.expression]).toEqual(['replayed', 'rows.[title, place]']);
  });

  it('sees another unit in a single record', async () => {
    const { id, title } = record(1);
    const result = await mendBodies('amount', [{ id, title, amount: 1250 }], [{ id, title, amount: 12.5 }]);
    expect(result.status).not.toBe('unaffected');
  });

  it('follows a key that the mapping names in what looks like a map', async () => {
    const shape = (name) => (r) => ({
      id: r.id,
      title: r.title,
      f: { c101: { [name]: r.city }, c102: { [name]: r.last } },
    });
    const result = await mendRecords('f.c101.old_text', shape('old_text'), shape('oldText'), true);
    expect(result.expression).toBe('f.c101.oldText');
  });

  it.each([
    ['{ "a": ', /line 1, column/],
    ['nothing.here', /yields nothing/],
    ['short_title + 1', /fails on the old shape/],
  ])('refuses %s', async (mapping, message) => {
    await expect(mendOrders(mapping)).rejects.toThrow(message);
  });
});
