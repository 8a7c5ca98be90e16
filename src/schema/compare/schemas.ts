import { DIRECTED, SINGLE } from '../rules.ts';
import type { Schema } from '../schema.ts';
import type { Shape } from '../shape.ts';
import { ARRAY, BOOLEAN, describeTypes, jsonTypes, NULL, NUMBER, OBJECT, STRING, type TypeSet } from '../types.ts';
import { compareAnnotations } from './annotations.ts';
import { compareConditions } from './conditions.ts';
import { gainedOverlap } from './overlap.ts';
import { Recorder, siteOf } from './pair.ts';
import { compareScalars, passesAsText } from './scalars.ts';
import { compareVariants } from './variants.ts';

const SCALARS = [BOOLEAN, NUMBER, STRING];
const ofType = (schema: Schema, types: TypeSet): Shape[] => schema.shapes.filter((shape) => shape.types & types);

function compareTypes(out: Recorder, before: Schema, after: Schema): void {
  const [oldTypes, newTypes] = [jsonTypes(before.types), jsonTypes(after.types)];
  const detail = { before: describeTypes(before.types), after: describeTypes(after.types) };
  let lost = oldTypes & ~newTypes;
  let gained = newTypes & ~oldTypes;
  if (out.comparer.asText) {
    const [source, target] = out.flow(before, after);
    const harmless = passesAsText(source, target);
    // Text cannot say null: a caller leaves such a value out.
    if (out.direction === 'input') lost &= ~harmless & ~NULL;
    else gained &= ~harmless;
  }
  const [lostValues, gainedValues] = [lost & ~NULL, gained & ~NULL];
  if (lostValues && gainedValues) out.add(DIRECTED.typeChanged, detail);
  else if (lostValues) out.add(DIRECTED.typeNarrowed, detail);
  else if (gainedValues) out.add(DIRECTED.typeWidened, detail);
  // Null is a part of a type change that already breaks, or that goes the same way.
  if (out.direction === 'input' ? lostValues : gainedValues) return;
  if (lost === NULL) out.add(DIRECTED.becameNonNullable, detail);
  if (gained === NULL) out.add(DIRECTED.becameNullable, detail);
}

function unresolvedIn(schema: Schema): string | undefined {
  return schema.shapes.find((shape) => shape.unresolved !== undefined)?.unresolved;
}

export function compareSchemas(out: Recorder, before: Schema, after: Schema): void {
  const [oldGap, newGap] = [unresolvedIn(before), unresolvedIn(after)];
  if (oldGap !== newGap) {
    // What the reference stood for is unknown, so its fields must not be reported as removed.
    out.add(SINGLE.unresolved, {
      before: oldGap,
      after: newGap,
      site: '',
    });
    return;
  }
  compareAnnotations(out, before, after);
  if (before.isAny && after.isAny) return;
  compareTypes(out, before, after);
  if ((before.isAny || after.isAny) && jsonTypes(before.types) !== jsonTypes(after.types)) return;

  const sharedScalars = jsonTypes(before.types) & jsonTypes(after.types) & ~(ARRAY | OBJECT);
  for (const type of SCALARS) {
    if (!(sharedScalars & type)) continue;
    const [olds, news] = [ofType(before, type), ofType(after, type)];
    // An enum behind many references is one declaration, whatever wraps it.
    const declared = (shapes: Shape[]) => shapes[0]?.parts.at(-1);
    const scalars = new Recorder(out.comparer, siteOf(declared(olds) ?? before.parts[0], declared(news)));
    compareScalars(scalars, olds, news, type);
    out.absorb(scalars);
  }
  compareConditions(out, ofType(before, sharedScalars), ofType(after, sharedScalars), sharedScalars);
  for (const type of [ARRAY, OBJECT]) {
    if (before.types & after.types & type) compareVariants(out, ofType(before, type), ofType(after, type), type);
  }
  if (out.direction === 'input' && gainedOverlap(before, after)) out.add(SINGLE.variantsOverlap);
}
