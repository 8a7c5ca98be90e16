import { describe, expect, test } from 'vitest';
import { calledIn, usageIn } from '../support/acme.ts';
import { jsonBody, object, returning, STRING, spec, tool } from '../support/contracts.ts';

const LIST = 'GET /v1/orders';
const CREATE = 'POST /v1/orders';
const ONE = 'GET /v1/orders/{order}';
const DELETE = 'DELETE /v1/orders/{order}';
const SHIP = 'POST /v1/orders/{order}/ship';
const CARDS = 'GET /v1/orders/{order}/gift_cards';
const CARD = 'GET /v1/gift_cards/{card}';

describe('a URL', () => {
  test.each([
    ['a.ts', 'await http.get(`$' + '{base}/v1/orders/$' + '{id}`)', [ONE]],
    ['a.js', "fetch('https://api.acme.example/v1/orders', { method: 'POST' })", [CREATE]],
    ['a.js', "http.post(base + '/orders/' + id + '/ship')", [SHIP]],
    ['a.py', 'requests.delete(f"{BASE}/orders/{order.id}")', [DELETE]],
    ['a.rb', 'conn.get("/v1/orders/#{id}/gift_cards?limit=3")', [CARDS]],
    ['a.go', 'http.NewRequest(http.MethodGet, fmt.Sprintf("v1/gift_cards/%s", id), nil)', [CARD]],
    ['a.php', "$http->post('/v1/orders/' . $id . '/ship');", [SHIP]],
    ['a.swift', 'request("/v1/gift_cards/\\(id)")', [CARD]],
    ['a.sh', 'curl -X POST https://api.acme.example/v1/orders/$ID/ship', [SHIP]],
    ['acme.rb', "commit(:post, 'orders', params)", [CREATE]],
    ['acme.rb', 'commit(:get, "orders?#{query}")', [LIST]],
    ['a.java', 'String path = "/v1/orders";', [LIST, CREATE]],
  ])('in %s, %s, calls %j', async (path, text, subjects) => {
    expect(await calledIn({ [path]: text })).toEqual(subjects);
  });

  test.each([
    ['get(f"{api}/shelves/{full_name}/books")', '/shelves/{room}/{shelf}/books'],
    ['get(f"/shelves/{room}/{shelf}/notes/drafts/{name}")', '/shelves/{room}/{shelf}/notes/{path}'],
  ])('%s has a parameter with a slash in it', async (text, path) => {
    expect(await calledIn({ 'a.py': text }, spec({ [path]: { get: returning(STRING) } }))).toEqual([`GET ${path}`]);
  });

  test.each(["import x from './orders'", "open('/var/lib/orders')", "log('see /v1/orders for more')"])(
    '%s is none',
    async (text) => expect(await calledIn({ 'a.js': text })).toEqual([]),
  );
});

describe("an SDK's method", () => {
  test.each([
    ['a.ts', 'acme.orders.retrieve(id)', [ONE]],
    ['a.ts', 'acme.giftCards\n  .retrieve(id)', [CARD]],
    ['a.ts', 'paginate(acme.orders.list, {})', [LIST]],
    ['a.rb', 'Acme::Order.create sku: 1', [CREATE]],
    ['a.php', '\\Acme\\GiftCard::retrieve($id);', [CARD]],
    ['a.php', '$acme->orders->ship($id);', [SHIP]],
    ['a.py', 'client.orders.list_gift_cards(id)', [CARDS]],
    ['a.go', 'client.Orders.DeleteWithContext(ctx, id)', [DELETE]],
    ['a.cs', 'await acme.Orders.CreateAsync(options);', [CREATE]],
    ['a.cs', 'client.GiftCard.GetAllForOrder(id);', [CARDS]],
    ['acme.java', 'order.getGiftCards(); order.delete();', [DELETE, CARDS]],
    ['a.java', 'acmeApi.lookUpVoucher(id);', [CARD]],
    ['a.go', 'client.Users.DeclineInvitation(ctx, id)', ['DELETE /v1/invitations/{invitation}']],
  ])('in %s, %s, calls %j', async (path, text, subjects) => {
    expect(await calledIn({ [path]: text })).toEqual(subjects);
  });

  test("is not the application's own model, in a file that has nothing of the vendor", async () => {
    const files = { 'pay.js': 'acme.giftCards.retrieve(id)', 'model.js': 'Order.create(row); order.delete();' };
    expect(await calledIn(files)).toEqual([CARD]);
  });

  test.each([
    'row.getOrder()',
    'giftCard.getId()',
    'orders.iter()',
    'settings.list_gift_cards',
    'order.declineInvitation(x)',
  ])('is not %s, though the file names the vendor', async (text) =>
    expect(await calledIn({ 'a.js': `acme.orders.create(x); ${text}` })).toEqual([CREATE]),
  );

  test('that fits no operation is pointed out', async () => {
    const { notes } = await usageIn({ 'a.js': 'acme.orders.list();\nacme.orders.teleport();' });
    expect(notes).toEqual([expect.stringContaining('no operation was found for the calls teleport (a.js:2)')]);
  });
});

describe('comments', () => {
  const call = 'acme.orders.create(x)';

  test.each([
    ['a.ts', `// ${call}`],
    ['a.java', `/* one\n${call} */`],
    ['a.py', `# ${call}`],
    ['a.py', `def f():\n    """Like\n    ${call}\n    """`],
    ['a.rb', `=begin\n${call}\n=end`],
    ['a.lua', `-- ${call}`],
    ['a.md', call],
  ])('in %s, %j, call nothing', async (path, text) => {
    expect(await calledIn({ [path]: text, 'b.js': 'acme.orders.list()' })).toEqual([LIST]);
  });

  test.each([
    ['a.ts', `go('http://a'); ${call}`],
    ['a.ts', `glob('src/*'); ${call}; glob('*/b')`],
    ['a.ts', `const r = /it's/;\n${call} // don't`],
    ['a.py', `color = '#fff'; ${call}`],
    ['a.py', `half = n // 2; ${call}`],
    ['a.rb', `puts "#{${call}}"`],
    ['a.php', `#[Route] function f() { ${call}; }`],
    ['a.c', `/* never closed\n${call}`],
    ['a.unheard-of', `# ${call}`],
  ])('in %s, %j, hide no call', async (path, text) => {
    expect(await calledIn({ [path]: text })).toEqual([CREATE]);
  });
});

describe('an MCP tool', () => {
  const server = { tools: ['read_file', 'create-issue', 'search', 'move_file'].map((name) => tool(name)) };

  test.each([
    ['a.ts', "callTool({ name: 'read_file' })", ['read_file']],
    ['a.ts', 'await tools.createIssue(x)', ['create-issue']],
    ['a.py', 'session.call_tool("search")', ['search']],
    ['a.json', '{ "allow": ["mcp__files__move_file"] }', ['move_file']],
    ['agent.md', 'First search the web, then use read_file and create-issue.', ['create-issue', 'read_file']],
  ])('in %s, %s, is %j', async (path, text, names) => {
    expect(await calledIn({ [path]: text }, server)).toEqual(names);
  });

  test('is used whole where only a model fills it in', async () => {
    const files = { tools: [tool('read_file', { path: STRING, head: STRING })] };
    const sent = async (text) => (await usageIn({ 'a.ts': text }, files)).subjects[0].sends.map(({ path }) => path);
    expect(await sent("allow('read_file')")).toEqual(['*']);
    expect(await sent("call('read_file', { path })")).toEqual(['path']);
  });
});

test('a webhook is handled where its name is, or that of its event', async () => {
  const hook = { post: { requestBody: jsonBody(object({ id: STRING })), responses: {} } };
  const names = ['order-paid', 'order-lost', 'card-made', 'card-spent', 'depot-closed'];
  const webhooks = Object.fromEntries(names.map((name) => [name, hook]));
  const contract = spec({ '/a': { get: returning(STRING) } }, {}, { webhooks });
  const called = await calledIn({ 'a.js': "if (event === 'order.paid' || event === 'card') go();" }, contract);
  expect(called.map((subject) => /\w+-\w+/.exec(subject)[0])).toEqual(['card-made', 'card-spent', 'order-paid']);
});
