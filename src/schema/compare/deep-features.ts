import { getOrInsert } from '../../collections/maps.ts';
import { stringifyJson } from '../../text/stringify.ts';
import { Schema } from '../schema.ts';
import { fieldNames, type Shape } from '../shape.ts';

const MOST_LEVELS = 6;
const MOST_SHAPES = 300;

const known = new WeakMap<Shape, Set<string>>();

/** What a shape says, down to some depth, in words that do not depend on names of schemas, prose or order. */
export function deepFeaturesOf(top: Shape): Set<string> {
  return getOrInsert(known, top, () => {
    const features = new Set<string>();
    let level = [{ path: '', shape: top }];
    // A level is taken whole or not at all, since the order within it is that of the text.
    for (let depth = 0; depth < MOST_LEVELS && level.length <= MOST_SHAPES; depth += 1)
      level = level.flatMap(({ path, shape }) => {
        const {
          types,
          values,
          formats,
          patterns,
          minimum,
          maximum,
          minLength,
          maxLength,
          minItems,
          maxItems,
          required,
        } = shape;
        features.add(`${path} ${types}`);
        features.add(
          `${path} ${stringifyJson([[...(values?.keys() ?? [])].toSorted(), [...required].toSorted(), formats, patterns, minimum, maximum])} ${minLength} ${maxLength} ${minItems} ${maxItems}`,
        );
        const below = [
          ...fieldNames(shape).map((name) => [`.${name}`, shape.properties?.get(name)] as const),
          ['[]', shape.items] as const,
          ['*', shape.additional] as const,
        ];
        return below.flatMap(([step, parts]) =>
          parts?.length ? Schema.of(parts).shapes.map((each) => ({ path: path + step, shape: each })) : [],
        );
      });
    return features;
  });
}
