import { groupBy } from '../../collections/maps.ts';
import { schemasOf } from '../../contracts/bodies.ts';
import { entriesOf, SECTIONS, toolsOf } from '../../contracts/mcp/catalog.ts';
import { subjectParameters } from '../../contracts/openapi/subject-bodies.ts';
import { meaningOf } from '../../contracts/registry.ts';
import { Slot } from '../../mapping/contract/slot.ts';
import type { Contract, FieldSummary } from '../../model/contract.ts';
import { InputError } from '../../model/errors.ts';
import { DIRECTIONS } from '../../model/finding.ts';
import { asObject, type Json, omit, typeOf } from '../../model/json.ts';
import { shorten } from '../../text/visible.ts';

/** Children are made on demand, as schemas can be cyclic. */
export interface Branch extends Omit<FieldSummary, 'hasFields'> {
  children: () => Branch[];
}

const LONGEST_DESCRIPTION = 600;
const MOST_VALUES = 50;

function typeOfSlot({ types, format, list, single, nullable }: Slot): string {
  const element = `${[...types].join(' | ') || 'any'}${format ? ` (${format})` : ''}`;
  return [...(single ? [element] : []), ...(list ? [`list of ${element}`] : []), ...(nullable ? ['null'] : [])].join(
    ' | ',
  );
}

function branchOfSlot(name: string, slot: Slot, required?: boolean): Branch {
  const children = () => {
    const { members, required: needed, entries } = slot;
    const named = [...members].map(([key, member]) => branchOfSlot(key, member, needed.includes(key)));
    return entries?.types.size ? [...named, branchOfSlot('*', entries)] : named;
  };
  return {
    name,
    type: typeOfSlot(slot),
    required,
    deprecated: slot.schemas.some((schema) => schema.annotation('deprecated') === true) || undefined,
    description: slot.description ? shorten(slot.description, LONGEST_DESCRIPTION) : undefined,
    values: slot.values?.slice(0, MOST_VALUES),
    children,
  };
}

function branchOfValue(name: string, value: Json): Branch {
  const isScalar = typeof value !== 'object' || value === null;
  const children = () => (isScalar ? [] : Object.entries(value).map(([key, held]) => branchOfValue(key, held)));
  return { name, type: typeOf(value), values: isScalar ? [value] : undefined, children };
}

/** What a model reads of a tool, a prompt or a resource is part of what was approved, so it is shown whole. */
function proseOf({ kind, content }: Contract, subject: string): Branch[] {
  const catalog = asObject(content);
  const all =
    kind === 'mcp' ? [...toolsOf(catalog), ...SECTIONS.flatMap((section) => entriesOf(catalog, section))] : [];
  const { description, ...rest } = omit(all.find((each) => each.subject === subject)?.definition ?? {}, [
    'name',
    'inputSchema',
    'outputSchema',
  ]);
  const prose =
    typeof description === 'string' ? [{ name: 'description', type: '', description, children: () => [] }] : [];
  return [...prose, ...Object.entries(rest).map(([key, value]) => branchOfValue(key, value))];
}

async function partsOf(contract: Contract, subject: string): Promise<Branch[]> {
  if (contract.kind === 'graphql') return (await import('./graphql-fields.ts')).partsOfField(contract.content, subject);
  if (contract.kind === 'document') return [branchOfValue('document', contract.content)];
  const parameters = contract.kind === 'openapi' ? subjectParameters(contract.content, subject) : [];
  const parts: Branch[] = groupBy(parameters, ({ place }) => place).map((group) => ({
    name: group[0]?.place ?? '',
    type: 'parameters',
    children: () =>
      group.map(({ name, schema, required }) => branchOfSlot(name, new Slot([schema], 'input'), required)),
  }));
  parts.unshift(...proseOf(contract, subject));
  for (const direction of DIRECTIONS) {
    const schemas = await schemasOf(contract, subject, direction);
    if (schemas.length > 0) parts.push(branchOfSlot(direction, new Slot(schemas, direction)));
  }
  return parts;
}

/** One level of a subject's tree: what lies under the names in `path`. */
export async function fieldsAt(contract: Contract, subject: string, path: readonly string[]): Promise<FieldSummary[]> {
  let level = await partsOf(await meaningOf(contract), subject);
  for (const step of path) {
    const branch = level.find(({ name }) => name === step);
    if (!branch) throw new InputError(`${subject} has no field ${path.join('.')}`);
    level = branch.children();
  }
  return level.map(({ children, ...field }) => ({ ...field, hasFields: children().length > 0 }));
}
