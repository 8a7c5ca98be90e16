import { groupBy } from '../collections/maps.ts';
import { subjectIndex } from '../contracts/findings/policy.ts';
import { type Built, builtBy } from '../mapping/contract/input/built.ts';
import { readsOf } from '../mapping/impact/reads.ts';
import { keysOfRoot } from '../mapping/root.ts';
import { childOf, descendants, lineage, shapeOf } from '../mapping/shape/field.ts';
import { InputError } from '../model/errors.ts';
import type { Direction } from '../model/finding.ts';
import type { EffectiveMapping } from '../model/mapping.ts';
import { type CodePlace, everything, type FieldUse, type SubjectUse } from '../model/usage.ts';
import { lineAt } from '../text/decode.ts';

export type MappingText = Pick<EffectiveMapping, 'subject' | 'direction' | 'root' | 'file' | 'expression'>;

const placeIn = ({ file, expression }: MappingText, offset = 0): CodePlace[] => [
  { file, line: lineAt(expression, offset) },
];

function fieldsRead(mapping: MappingText): FieldUse[] {
  // Read against nothing, a mapping leaves behind the names that it uses. Once those that have others under them are
  // known to be objects, a second reading tells which of the objects it passes on whole.
  const shape = shapeOf([]);
  const rootKeys = keysOfRoot(mapping.root);
  rootKeys.reduce(childOf, shape.root);
  readsOf(mapping.expression, shape);
  for (const field of [shape.top, ...descendants(shape.top)]) if (field.children.size > 0) field.types.add('object');
  const { reads, passedOn, readsAnything } = readsOf(mapping.expression, shape);
  if (readsAnything || passedOn.includes(shape.top)) return everything(placeIn(mapping));
  return reads.flatMap(({ field, start }) => {
    const names = lineage(field).flatMap(({ name }) => name || []);
    const isWhole = field.children.size === 0 || passedOn.includes(field);
    // With a `root`, the body is under that key of what the mapping gets.
    if (rootKeys.some((key) => (names.shift() ?? key) !== key)) return [];
    return { names, isWhole, at: placeIn(mapping, start) };
  });
}

function fieldsBuilt(
  mapping: MappingText,
  built: readonly Built[],
  names: readonly string[],
  offset: number,
): FieldUse[] {
  const at = placeIn(mapping, offset);
  return built.flatMap((each) => {
    if (!('parts' in each) || each.open) return { names, isWhole: true, at };
    const pairs = each.parts.flatMap((part) => part.pairs);
    return [
      { names, isWhole: false, at },
      ...pairs.flatMap(({ name = '*', holds, key }) => fieldsBuilt(mapping, holds, [...names, name], key.start)),
    ];
  });
}

function fieldsUsedBy(mapping: MappingText): FieldUse[] {
  try {
    const fields =
      mapping.direction === 'output' ? fieldsRead(mapping) : fieldsBuilt(mapping, builtBy(mapping.expression), [], 0);
    return fields.length > 0 ? fields : everything(placeIn(mapping));
  } catch (error) {
    // A mapping that does not parse is reported where mappings are assessed.
    if (error instanceof InputError) return everything(placeIn(mapping));
    throw error;
  }
}

/**
 * What mappings read and build. A mapping tells of one side of its subject only, so the other side counts whole, unless
 * `others` or another mapping describes it. Where mappings are the only consumers, what none of them reads is not read.
 */
export function usesOfMappings(
  mappings: readonly MappingText[],
  others: readonly SubjectUse[],
  areOnlyConsumers: boolean,
): SubjectUse[] {
  const describedElsewhere = subjectIndex(others.filter(({ isCalled }) => isCalled));
  return groupBy(mappings, ({ subject }) => subject).flatMap((group) => {
    const [first] = group;
    if (!first) return [];
    const isDescribed = describedElsewhere(first.subject).length > 0;
    const sideOf = (direction: Direction, isComplete: boolean) => {
      const own = group.filter((mapping) => mapping.direction === direction);
      return own.length > 0 || isComplete ? own.flatMap(fieldsUsedBy) : everything();
    };
    return {
      subject: first.subject,
      isCalled: true,
      at: group.flatMap((mapping) => placeIn(mapping)),
      reads: sideOf('output', isDescribed || areOnlyConsumers),
      sends: sideOf('input', isDescribed),
    };
  });
}
