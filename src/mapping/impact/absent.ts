import type { Json } from '../../model/json.ts';
import { didYouMean } from '../../text/similarity.ts';
import { shapeAsRead } from '../shape/dictionaries.ts';
import { isContainer, lineage, pathOf } from '../shape/field.ts';
import { readsOf } from './reads.ts';

/** A note for each field that a mapping reads and a sample lacks. JSONata passes over a mistyped name in silence. */
export function notesOnAbsentFields(source: string, sample: Json): string[] {
  const notes = readsOf(source, shapeAsRead(source, [sample])).reads.flatMap(({ field }) => {
    // Below an empty list or a null, the sample says nothing about any name.
    const absent = lineage(field).find(({ present, parent }) => present === 0 && parent?.parent && isContainer(parent));
    if (!absent?.parent || absent.wildcard || absent.keys) return [];
    const known = [...absent.parent.children.values()].filter(({ present }) => present > 0).map(({ name }) => name);
    return `it reads \`${pathOf(absent)}\`, which is not in the sample.${didYouMean(absent.name, known)}`;
  });
  return [...new Set(notes)];
}
