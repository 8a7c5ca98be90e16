import { createRequire } from 'node:module';
import { Worker } from 'node:worker_threads';
import type { Direction, Explanation } from '../../model/finding.ts';
import { type Json, type JsonObject, setOwn } from '../../model/json.ts';
import { fieldOf } from '../compare/fields.ts';
import { Schema } from '../schema.ts';
import { ANYTHING, fieldNames, type Shape } from '../shape.ts';
import { ANY, describeTypes, NULL } from '../types.ts';

/** json-schema-diff's time grows steeply with a schema's size, and it cannot be interrupted except with its thread. */
const MOST_NODES = 12;
const DEADLINE_MS = 3000;

const WORKER_SOURCE = `
const { parentPort, workerData } = require('node:worker_threads');
const { diffSchemas } = require(workerData);
parentPort.on('message', (schemas) =>
  diffSchemas(schemas).then((result) => parentPort.postMessage(result), () => parentPort.postMessage(undefined)));`;

/** json-schema-diff silently ignores these, which would make its sets wrong. */
function isBeyondSubset(shape: Shape): boolean {
  const lists = [
    shape.multiples,
    shape.patterns,
    shape.formats,
    shape.tuple,
    shape.contains,
    shape.dependencies,
    shape.conditions,
  ];
  const others = shape.values ?? shape.tag ?? shape.unresolved;
  return (
    others !== undefined ||
    shape.uniqueItems ||
    shape.patternProperties.size > 0 ||
    lists.some((list) => list.length > 0)
  );
}

/** A schema as plain draft 7, if it is small and uses only what json-schema-diff handles. */
function plainSchema(schema: Schema, direction: Direction, budget: { nodes: number }): Json | undefined {
  if (schema.isAny || schema.isNever) return schema.isAny;
  const [shape = ANYTHING, ...others] = schema.shapes.filter(({ types }) => types !== NULL);
  budget.nodes -= 1;
  if (budget.nodes < 0 || others.length > 0 || isBeyondSubset(shape)) return undefined;
  const plain: JsonObject = schema.types === ANY ? {} : { type: describeTypes(schema.types).split(' or ') };
  if (shape.minimum) plain[shape.minimum.exclusive ? 'exclusiveMinimum' : 'minimum'] = shape.minimum.value;
  if (shape.maximum) plain[shape.maximum.exclusive ? 'exclusiveMaximum' : 'maximum'] = shape.maximum.value;
  for (const count of ['minLength', 'maxLength', 'minItems', 'maxItems', 'minProperties', 'maxProperties'] as const) {
    if (shape[count] !== ANYTHING[count]) plain[count] = shape[count];
  }
  for (const [keyword, parts] of [
    ['items', shape.items],
    ['additionalProperties', shape.additional],
  ] as const) {
    const inner = plainSchema(Schema.of(parts), direction, budget);
    if (inner === undefined) return undefined;
    if (inner !== true) plain[keyword] = inner;
  }
  const fields = fieldNames(shape).flatMap((name) => fieldOf(shape, name, direction) ?? []);
  const properties: JsonObject = {};
  for (const field of fields) {
    const inner = plainSchema(field.schema, direction, budget);
    if (inner === undefined) return undefined;
    setOwn(properties, field.name, inner);
  }
  return fields.length === 0
    ? plain
    : { ...plain, properties, required: fields.filter(({ required }) => required).map(({ name }) => name) };
}

let worker: Worker | undefined;

function diffInWorker(
  sourceSchema: Json,
  destinationSchema: Json,
): Promise<{ removedJsonSchema: Json; addedJsonSchema: Json } | undefined> {
  worker ??= new Worker(WORKER_SOURCE, {
    eval: true,
    workerData: createRequire(import.meta.url).resolve('json-schema-diff'),
  });
  const busy = worker;
  busy.unref();
  return new Promise((resolve) => {
    const giveUp = () => {
      worker = undefined;
      void busy.terminate();
      finish(undefined);
    };
    const deadline = setTimeout(giveUp, DEADLINE_MS);
    const finish: typeof resolve = (result) => {
      clearTimeout(deadline);
      busy.off('message', finish).off('error', giveUp).unref();
      resolve(result);
    };
    busy.on('message', finish).on('error', giveUp).postMessage({ sourceSchema, destinationSchema });
  });
}

/** The exact values lost and gained between two schemas, where json-schema-diff can be trusted to give them. */
export async function valueSets(before: Schema, after: Schema, direction: Direction): Promise<Explanation> {
  const [source, destination] = [before, after].map((schema) => plainSchema(schema, direction, { nodes: MOST_NODES }));
  const sets = source === undefined || destination === undefined ? undefined : await diffInWorker(source, destination);
  return sets ? { removedValues: sets.removedJsonSchema, addedValues: sets.addedJsonSchema } : {};
}
