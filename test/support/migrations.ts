import { picker, wordOf } from './records.ts';

const NOUNS = 'account batch carrier depot event folder grade harbor invoice journal kiosk ledger member'.split(' ');
const LABELS = ['draft', 'open', 'held', 'closed'];
const isoOf = (seconds) => new Date(seconds * 1000).toISOString().replace('.000', '');
const camel = (name) => name.replace(/_(.)/g, (_, letter) => letter.toUpperCase());

/** Each kind of value: how to make one, and the other ways in which a vendor may come to write it. */
const KINDS = {
  name: { make: (pick) => `${wordOf(pick)} ${wordOf(pick)}`, ways: [(text) => [text]] },
  email: { make: (pick) => `${wordOf(pick)}@example.com`, ways: [] },
  id: { make: (pick) => 10_000 + pick(900_000), ways: [String, (id) => `urn:thing:${id}`] },
  amount: { make: (pick) => 100 + pick(90_000), ways: [String, (cents) => cents / 100, (cents) => cents * 1000] },
  count: { make: (pick) => pick(6), ways: [String] },
  at: { make: (pick) => 1_700_000_000 + pick(3e7), ways: [isoOf, (seconds) => seconds * 1000] },
  flag: { make: (pick) => pick(2) === 0, ways: [String, Number] },
  currency: { make: (pick) => (pick(12) === 0 ? 'CHF' : 'EUR'), ways: [] },
  state: { make: (pick) => LABELS[pick(LABELS.length)], ways: [(label) => label.toUpperCase()] },
};

const choose = (pick, options) => options[pick(options.length)];

function fieldOf(pick, noun) {
  const kind = choose(pick, Object.keys(KINDS));
  const path = [...choose(pick, [[], [], ['detail'], ['origin']]), `${noun}_${kind}`];
  return {
    kind,
    path,
    seed: pick(1e6),
    none: choose(pick, ['never', 'never', 'never', null, undefined]),
    write: (value) => value,
  };
}

const renamed = (field, name) => ({ ...field, path: field.path.with(-1, name) });

/** Each gives the fields that take one's place. */
const EDITS = {
  recase: (field) => [renamed(field, camel(field.path.at(-1)))],
  rename: (field, pick) => [renamed(field, wordOf(pick))],
  nest: (field) => [{ ...field, path: [...field.path.slice(0, -1), ...field.path.at(-1).split('_')] }],
  move: (field, pick) => [{ ...field, path: [...choose(pick, [[], ['extra']]), field.path.at(-1)] }],
  rewrite: (field, pick) => [{ ...field, write: choose(pick, [...KINDS[field.kind].ways, field.write]) }],
  both: (field, pick) => EDITS.rewrite(EDITS.recase(field)[0], pick),
  decoy: (field, pick) => [
    renamed(field, wordOf(pick)),
    { ...renamed(field, `${field.path.at(-1)}_alt`), seed: pick(1e6) },
  ],
  remove: () => [],
  label: (field) => [{ ...field, path: ['attributes'], label: field.path.at(-1) }],
  split: (field, pick) => [0, 1].map((half) => ({ ...renamed(field, wordOf(pick)), half })),
  // Another field of the same kind takes its place. Where values seldom vary, they may all agree by chance.
  lookalike: (field, pick) => [{ ...renamed(field, wordOf(pick)), seed: pick(1e6) }],
};

/** Record `n`. When `aged`, a few of its values have changed, as data does. */
function recordOf(fields, n, aged) {
  const result = {};
  for (const { kind, path, seed, none, write, fixed, label, half } of fields) {
    if (half === n % 2) continue;
    const changed = aged && !fixed && picker(seed + n * 31 + 7)(15) === 0;
    const pick = picker(seed * 1009 + n + (changed ? 500 : 0));
    const value = none !== 'never' && (n + seed) % 4 === 0 ? none : write(KINDS[kind].make(pick));
    let holder = result;
    for (const name of path.slice(0, -1)) holder = holder[name] ??= {};
    if (value === undefined) continue;
    if (label) (holder[path.at(-1)] ??= [])[n % 2 ? 'push' : 'unshift']({ name: label, value });
    else holder[path.at(-1)] = value;
  }
  return result;
}

const keyOf = ({ email, name }) => `${email.split('@')[0]}-${name.split(' ')[0]}`;

/** Each way to hold the records: the bodies that it makes of them, and the mappings that read every record. */
const HOLDERS = {
  single: { hold: (rows) => rows, mappings: [(each) => each] },
  page: {
    hold: (rows) => [{ rows }],
    mappings: [(each) => `rows.${each}`, (each) => `$map(rows, function($row) { $row.${each} })`],
  },
  sheets: {
    hold: (rows) => [{ sheets: [{ rows }] }],
    mappings: [(each) => `sheets[0].rows.${each}`, (each) => `sheets.rows.${each}`],
  },
  edges: { hold: (rows) => [{ edges: rows.map((node) => ({ node })) }], mappings: [(each) => `edges.node.${each}`] },
  dictionary: {
    hold: (rows) => [{ rows: Object.fromEntries(rows.map((row) => [keyOf(row), row])) }],
    mappings: [
      (each) => `rows.*.${each}`,
      (each) => `$each(rows, function($row, $key) { { "key": $key, "row": $row.${each} } })`,
    ],
  },
};

/** A random shape, a mapping of it, and the shape after random edits. */
export function migration(seed: number) {
  const pick = picker(seed);
  const identity = ['id', 'name', 'email'].map((kind) => ({
    ...fieldOf(pick, ''),
    kind,
    path: [kind],
    none: 'never',
    fixed: true,
  }));
  const fields = NOUNS.slice(0, 4 + pick(9)).map((noun) => fieldOf(pick, noun));
  const edited = fields.flatMap((field) => (pick(3) === 0 ? choose(pick, Object.values(EDITS))(field, pick) : [field]));
  const pairs = fields.slice(0, 2 + pick(3)).map(({ path }, index) => `"f${index}": ${path.join('.')}`);
  const [wrapped, count] = [pick(3) === 0, 4 + pick(9)];
  const { single, ...collections } = HOLDERS;
  const held = pick(3) === 0 ? single : choose(pick, Object.values(collections));
  const heldNow = held !== single && pick(2) === 0 ? choose(pick, Object.values(collections)) : held;
  const bodies =
    (shape, { hold }, wrap) =>
    (from, aged = false, length = count) => {
      const rows = Array.from({ length }, (_, index) => recordOf([...identity, ...shape], from + index, aged));
      return hold(rows).map((body) => (wrap ? { data: body } : body));
    };
  return {
    mapping: choose(pick, held.mappings)(`{ ${pairs.join(', ')} }`),
    before: bodies(fields, held, false),
    after: bodies(edited, heldNow, wrapped),
  };
}
