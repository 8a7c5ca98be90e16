// Times `mend` on a typical repair and on growing ones, beside a bare parse: node bench/mend.js

import { createHash } from 'node:crypto';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { CONTENDERS, measure } from './measure.js';

/** Records, and fields in each. */
const SIZES = [
  [25, 30],
  [500, 30],
  [500, 120],
];
const FIELDS_READ = 20;
const ROUNDS = 3;

const noise = (text) => createHash('sha1').update(text).digest();
const word = (text) => [...noise(text).subarray(0, 8)].map((byte) => String.fromCharCode(97 + (byte % 26))).join('');

/** A field is recased, cast, redated, renamed or left alone, by its number. */
function entry(record, field, isNew) {
  const [name, seed] = [word(`${field}`), `${record} ${field}`];
  const number = noise(seed).readUInt32BE() % 30_000_000;
  const seconds = 1_700_000_000 + number;
  const forms = [
    [
      [`${name}_text`, word(seed)],
      [`${name}Text`, word(seed)],
    ],
    [
      [`${name}_id`, number],
      [`${name}_id`, `${number}`],
    ],
    [
      [`${name}_at`, seconds],
      [`${name}At`, new Date(seconds * 1000).toISOString()],
    ],
    [
      [name, word(seed)],
      [word(name), word(seed)],
    ],
    [
      [name, number % 2 === 0],
      [name, number % 2 === 0],
    ],
  ];
  return forms[field % forms.length][Number(isNew)];
}

const times = (length, make) => Array.from({ length }, (_, index) => make(index));

const folder = mkdtempSync(join(tmpdir(), 'driftmend-bench-'));
function written(name, text) {
  writeFileSync(join(folder, name), text);
  return join(folder, name);
}

const results = {};
try {
  const pairs = times(FIELDS_READ, (field) => `"f${field}": ${entry(0, field, false)[0]}`);
  const mapping = written('mapping.jsonata', `rows.{ ${pairs.join(', ')} }`);
  const [cli] = CONTENDERS.driftmend([]);
  CONTENDERS.mend = ([old, fresh]) => [cli, 'mend', mapping, '--old', old, '--new', fresh, '--format', 'json'];
  for (const [records, fields] of SIZES) {
    const rows = (first, isNew) =>
      times(records, (record) => Object.fromEntries(times(fields, (field) => entry(first + record, field, isNew))));
    const old = written('old.json', JSON.stringify({ rows: rows(0, false) }));
    for (const [kind, first] of [
      ['same records', 0],
      ['other records', records],
    ]) {
      const fresh = written('new.json', JSON.stringify({ data: rows(first, true) }));
      results[`${records} x ${fields}, ${kind}`] = measure('mend', [old, fresh], ROUNDS);
    }
  }
} finally {
  rmSync(folder, { recursive: true });
}
console.table(results);
