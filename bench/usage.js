// node bench/usage.js [settings] [code] [dense]: what usage and `ignore` add to a check, and how a dense spec grows.
// With OLD and NEW set to two versions of Stripe's spec as JSON, `settings` and `code` use those in place of generated ones.
import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { CLI, percentile, workspace } from './running.js';

const ROUNDS = Number(process.env.ROUNDS ?? 5);
const FIELDS = 24;
const LINKS = 8;
const FILES = 5000;

const ref = (index) => ({ $ref: `#/components/schemas/R${index}` });

/** Every schema reaches every other within a few steps, and one in ten loses a field. */
function denseSpec(count, isNew) {
  const paths = {};
  const schemas = {};
  for (let index = 0; index < count; index += 1) {
    const own = Array.from({ length: FIELDS }, (_, number) => [
      `r${index}_f${number}`,
      { type: 'string', description: 'A field. '.repeat(12) },
    ]);
    const links = Array.from({ length: LINKS }, (_, number) => [
      `link${number}`,
      { anyOf: [{ type: 'string' }, ref((index * LINKS + number + 1) % count)] },
    ]);
    const properties = Object.fromEntries([
      ['id', { type: 'string' }],
      ...own.slice(isNew && index % 10 === 5 ? 1 : 0),
      ...links,
    ]);
    schemas[`R${index}`] = { type: 'object', properties };
    paths[`/r${index}s/{id}`] = {
      get: { responses: { 200: { description: 'One', content: { 'application/json': { schema: ref(index) } } } } },
    };
  }
  return JSON.stringify({ openapi: '3.1.0', info: { title: 'Dense', version: '1' }, paths, components: { schemas } });
}

const { OLD, NEW } = process.env;
const vendor = OLD
  ? {
      specs: [readFileSync(OLD), readFileSync(NEW)],
      subject: 'GET /v1/payment_intents/{intent}',
      fields:
        'id amount currency status client_secret customer created metadata last_payment_error.message last_payment_error.code'.split(
          ' ',
        ),
      ignored: 'payment_method_options',
      call: "import stripe from 'stripe';\nconst intent = await stripe.paymentIntents.retrieve(id);\nlog(intent.amount, intent.status);\n",
    }
  : {
      specs: [denseSpec(1000, false), denseSpec(1000, true)],
      subject: 'GET /r0s/{id}',
      fields: ['id', 'link0', 'link1.r2_f3', ...Array.from({ length: 7 }, (_, number) => `r0_f${number}`)],
      ignored: 'link3',
      call: "const record = await fetch('/r0s/' + id);\nlog(record.r0_f1);\n",
    };

function millisecondsOf(args, cwd) {
  const started = performance.now();
  const { status, stderr } = spawnSync(process.execPath, args, { cwd, stdio: ['ignore', 'ignore', 'pipe'] });
  if (status !== 0 && status !== 2) throw new Error(`${stderr}`);
  return performance.now() - started;
}

const median = (values) => percentile(values, 0.5);

/** Each round runs every contender once, so that a ratio is of runs that are close in time. */
const rounds = (contenders) =>
  Array.from({ length: ROUNDS }, () =>
    Object.fromEntries(Object.entries(contenders).map(([name, run]) => [name, run()])),
  );

function approvedWorkspace(files = {}) {
  const source = { type: 'file', path: 'spec.json' };
  const place = workspace({
    'driftmend.yaml': { targets: { vendor: { source } } },
    'spec.json': vendor.specs[0],
    ...files,
  });
  place.run('approve');
  place.write('spec.json', vendor.specs[1]);
  const checkWith = (more) => () => {
    place.write('driftmend.yaml', { targets: { vendor: { source, ...more } } });
    return millisecondsOf([CLI, 'check', '--format', 'json'], place.cwd);
  };
  return { ...place, checkWith };
}

function settings() {
  const { subject, fields, ignored } = vendor;
  const { checkWith } = approvedWorkspace({
    'm.jsonata': `{ ${fields.map((field, index) => `"f${index}": ${field}`).join(', ')} }`,
  });
  const all = rounds({
    plain: checkWith({}),
    reads: checkWith({ uses: [{ subject, reads: fields }] }),
    'ignore by path': checkWith({ ignore: [{ path: ignored, reason: 'not read' }] }),
    'ignore by *path': checkWith({ ignore: [{ path: `*${ignored}`, reason: 'not read' }] }),
    mapping: checkWith({ mappings: { m: { subject, file: 'm.jsonata' } } }),
  });
  return Object.keys(all[0]).map((check) => ({
    check,
    ms: Math.round(median(all.map((round) => round[check]))),
    'x plain': median(all.map((round) => round[check] / round.plain)).toFixed(2),
  }));
}

const READ_ALL = `for (const entry of fs.readdirSync('app', { recursive: true, withFileTypes: true }))
  if (entry.isFile()) fs.readFileSync(path.join(entry.parentPath, entry.name), 'utf8')`;

/** The application is this project's source, copied until there are enough files, with a call of the vendor in every hundredth. */
function code() {
  const folder = fileURLToPath(new URL('../src/', import.meta.url));
  const sources = readdirSync(folder, { recursive: true }).filter((name) => name.endsWith('.ts'));
  const files = Array.from({ length: FILES }, (_, index) => {
    const name = sources[index % sources.length];
    return [
      `app/${Math.floor(index / sources.length)}/${name}`,
      (index % 100 === 0 ? vendor.call : '') + readFileSync(folder + name, 'utf8'),
    ];
  });
  const { checkWith, cwd } = approvedWorkspace(Object.fromEntries(files));
  const all = rounds({
    plain: checkWith({}),
    withCode: checkWith({ code: ['app'] }),
    node: () => millisecondsOf(['-e', '0'], cwd),
    reading: () => millisecondsOf(['-e', READ_ALL], cwd),
  });
  const added = median(all.map(({ withCode, plain }) => withCode - plain));
  const reading = median(all.map((round) => round.reading - round.node));
  const megabytes = files.reduce((sum, [, text]) => sum + text.length, 0) / 2 ** 20;
  return {
    MB: Math.round(megabytes),
    'reading, ms': Math.round(reading),
    'added, ms': Math.round(added),
    'x reading': (added / reading).toFixed(1),
  };
}

function dense() {
  const diffOf = (count) => {
    const { cwd } = workspace({ 'old.json': denseSpec(count, false), 'new.json': denseSpec(count, true) });
    return () => millisecondsOf([CLI, 'diff', 'old.json', 'new.json', '--format', 'json'], cwd);
  };
  const all = rounds({ small: diffOf(500), large: diffOf(5000) });
  return {
    '500 schemas, ms': Math.round(median(all.map(({ small }) => small))),
    '5,000 schemas, ms': Math.round(median(all.map(({ large }) => large))),
    ratio: median(all.map(({ small, large }) => large / small)).toFixed(1),
  };
}

const parts = { settings, code, dense };
for (const name of process.argv.length > 2 ? process.argv.slice(2) : Object.keys(parts)) console.table(parts[name]());
