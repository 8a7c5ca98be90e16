// The stand-in vendors of bench/fleet.js, in a process of their own. `/VENDOR/ACCOUNT` is a spec, without validators;
// `/VENDOR/ACCOUNT/things` is a list whose values are never the same.
import { createServer } from 'node:http';

const OPERATIONS = 40;

function specOf(vendor, version) {
  const record = (name) => ({
    type: 'object',
    required: ['id'],
    properties: Object.fromEntries(
      ['id', 'name', 'state', 'owner', 'createdAt', 'updatedAt'].map((field) => [
        field,
        { type: 'string', description: `The ${field} of one ${name} at ${vendor}.` },
      ]),
    ),
  });
  const paths = Array.from({ length: OPERATIONS }, (_, index) => {
    const content = { 'application/json': { schema: record(`thing${index}`) } };
    return [`/things${index}`, { get: { responses: { 200: { description: 'One thing', content } } } }];
  });
  return Buffer.from(
    JSON.stringify({
      openapi: '3.1.0',
      info: { title: vendor, version: `${version}` },
      paths: Object.fromEntries(paths),
    }),
  );
}

const thingsNow = () =>
  JSON.stringify({
    things: Array.from({ length: 20 }, (_, id) => ({
      id,
      name: `Thing ${id}`,
      state: 'open',
      owner: { email: 'ana@example.com' },
      total: Math.random(),
    })),
  });

const specs = new Map();
let arrivals = [];
let version = 0;

const server = createServer(({ url }, response) => {
  const [, vendor, , list] = url.split('/');
  if (!specs.has(vendor)) specs.set(vendor, specOf(vendor, 0));
  arrivals.push([url, Date.now()]);
  response.writeHead(200, { 'content-type': 'application/json' }).end(list ? thingsNow() : specs.get(vendor));
});
server.keepAliveTimeout = 120_000;
server.listen(0, '127.0.0.1', () => process.send({ port: server.address().port, bytes: specOf('v0', 0).length }));

process.on('disconnect', () => process.exit());
process.on('message', ({ release }) => {
  if (release) specs.set(release, specOf(release, ++version));
  process.send({ arrivals });
  arrivals = [];
});
