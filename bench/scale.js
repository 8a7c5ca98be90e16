// Shows how `diff` grows with a generated spec, up to ten times the size of GitHub's: node bench/scale.js
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { measure } from './measure.js';

/** About 13 MB and 2,400 operations. */
const RESOURCES_PER_UNIT = 1200;
const FIELDS = 36;
/** Resources refer to each other in rings of this many, and all to one shared schema. */
const RING = 20;

const ref = (name) => ({ $ref: `#/components/schemas/${name}` });
const body = (schema) => ({ content: { 'application/json': { schema } } });

function resource(index, isNew) {
  const field = (number) => ({
    type: 'string',
    maxLength: 200,
    description: `Field ${number} of resource ${index}. ${'It is described at length. '.repeat(5)}`,
  });
  const properties = Object.fromEntries(
    Array.from({ length: FIELDS }, (_, number) => [`r${index}_f${number}`, field(number)]),
  );
  if (isNew && index % 10 === 0) delete properties[`r${index}_f0`];
  if (isNew && index % 7 === 0) properties[`r${index}_f1`].type = 'integer';
  const next = index - (index % RING) + ((index + 1) % RING);
  return {
    type: 'object',
    properties: { ...properties, owner: ref('User'), next: { anyOf: [{ type: 'string' }, ref(`R${next}`)] } },
  };
}

function generate(count, isNew) {
  const paths = {};
  const schemas = { User: { type: 'object', properties: { id: { type: isNew ? 'string' : 'integer' } } } };
  for (let index = 0; index < count; index += 1) {
    const responses = { 200: { description: 'The resource', ...body(ref(`R${index}`)) } };
    schemas[`R${index}`] = resource(index, isNew);
    paths[`/r${index}`] = { get: { responses }, put: { requestBody: body(ref(`R${index}`)), responses } };
  }
  return JSON.stringify(
    { openapi: '3.1.0', info: { title: 'Generated', version: '1' }, paths, components: { schemas } },
    null,
    2,
  );
}

const folder = mkdtempSync(join(tmpdir(), 'driftmend-bench-'));
try {
  const files = ['old.json', 'new.json'].map((name) => join(folder, name));
  const rows = [1, 2, 5, 10].map((units) => {
    const texts = [false, true].map((isNew) => generate(units * RESOURCES_PER_UNIT, isNew));
    files.forEach((file, side) => writeFileSync(file, texts[side]));
    const megabytes = texts[1].length / 2 ** 20;
    const result = measure('driftmend', files, 3);
    return { 'spec MB': Math.round(megabytes), ...result, 'ms per MB': Math.round(result.ms / megabytes) };
  });
  console.table(rows);
} finally {
  rmSync(folder, { recursive: true });
}
