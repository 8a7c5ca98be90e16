import { type JsonObject, own } from '../../model/json.ts';

const JSON_TYPES: Record<string, string> = {
  str: 'string',
  int: 'integer',
  float: 'number',
  bool: 'boolean',
  none: 'null',
  nonetype: 'null',
  list: 'array',
  sequence: 'array',
  set: 'array',
  tuple: 'array',
  dict: 'object',
  mapping: 'object',
};
/** Reading an annotation takes time that grows with the square of its length. */
const LONGEST_ANNOTATION = 1000;

/** Splits at the separators that are outside all brackets and quotes. */
function split(text: string, separator: string): string[] {
  const parts: string[] = [];
  let [depth, start] = [0, 0];
  for (const { 0: token, index } of text.matchAll(/'[^']*'|"[^"]*"|[[\],|]/g)) {
    depth += Number(token === '[') - Number(token === ']');
    if (token !== separator || depth > 0) continue;
    parts.push(text.slice(start, index));
    start = index + 1;
  }
  return [...parts, text.slice(start)].map((part) => part.trim());
}

function literalSchema(members: readonly string[]): JsonObject | undefined {
  const values = members.map((member) =>
    /^-?\d{1,15}$/.test(member) ? Number(member) : /^(['"])([^\\]*)\1$/.exec(member)?.[2],
  );
  return values.every((value) => value !== undefined) ? { enum: values } : undefined;
}

/** The schema of an annotation as Python prints it: `<class 'int'>`, `typing.List[str]`, `int | None`. */
export function schemaOfAnnotation(annotation: string): JsonObject {
  const text = annotation.replace(/^<class '(.*)'>$/, '$1');
  // The engine does not know this keyword, so a change from one such type to another is a warning.
  const unknown = { pythonType: text };
  if (text.length > LONGEST_ANNOTATION) return unknown;
  const branches = split(text, '|');
  if (branches.length > 1) return { anyOf: branches.map(schemaOfAnnotation) };
  const [, written = '', inner] = /^(?:typing\.|collections\.abc\.)?(\w+)(?:\[(.*)\])?$/s.exec(text) ?? [];
  const name = written.toLowerCase();
  const members = inner === undefined ? [] : split(inner, ',');
  if (name === 'any') return {};
  // PyMCP sends only an annotation's name, so these come without their members, and say nothing of the type.
  if (members.length === 0 && ['optional', 'literal', 'union'].includes(name)) return unknown;
  if (name === 'literal') return literalSchema(members) ?? unknown;
  const schemas = members.map(schemaOfAnnotation);
  if (name === 'union') return { anyOf: schemas };
  if (name === 'optional') return { anyOf: [...schemas, { type: 'null' }] };
  const type = own(JSON_TYPES, name);
  const [first, second] = schemas;
  if (type === undefined) return unknown;
  if (type === 'object' && second) return { type, additionalProperties: second };
  if (name === 'tuple' && first && members[1] !== '...') return { type, prefixItems: schemas };
  return first ? { type, items: first } : { type };
}
