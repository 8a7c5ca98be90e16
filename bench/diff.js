// Times `diff` beside a bare parse and api-smart-diff: node bench/diff.js OLD.json NEW.json
import { resolve } from 'node:path';
import { CONTENDERS, measure } from './measure.js';

const files = process.argv.slice(2).map((file) => resolve(file));
if (files.length !== 2) {
  console.error('usage: node bench/diff.js OLD.json NEW.json');
  process.exit(1);
}

const results = {};
for (const contender of Object.keys(CONTENDERS)) {
  try {
    results[contender] = measure(contender, files, contender === 'api-smart-diff' ? 1 : 5);
  } catch (error) {
    results[contender] = { failed: error.message };
  }
}
console.table(results);
