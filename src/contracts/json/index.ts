import { asObject, byCodeUnit, type Json, mapValues } from '../../model/json.ts';
import { compareSampleShapes } from '../../schema/samples/compare.ts';
import { inferShape } from '../../schema/samples/infer.ts';
import { shapeFromJson, shapeToJson, withoutCounts } from '../../schema/samples/shape.ts';
import { Trail } from '../../schema/trail.ts';
import { type ContractKind, type SchemaRoot, WHOLE } from '../kind.ts';
import { pairBy, RootWriter } from '../roots.ts';
import { settleSubjects } from '../subjects.ts';

function subjectsOf(content: Json) {
  return Object.entries(asObject(asObject(content).subjects))
    .sort(([a], [b]) => byCodeUnit(a, b))
    .map(([subject, observed]) => ({ subject, observed: asObject(observed) }));
}

export const json: ContractKind = {
  read: (sample, _name, { maps }) => ({ subjects: { [WHOLE]: { shape: shapeToJson(inferShape([sample], maps)) } } }),
  identity: (content) =>
    mapValues(asObject(asObject(content).subjects), (observed) => ({
      ...asObject(observed),
      shape: withoutCounts(shapeFromJson(asObject(observed).shape)),
    })),
  subjects: (content) => subjectsOf(content).map(({ subject }) => ({ name: subject })),
  compare(oldContent, newContent) {
    const roots: SchemaRoot[] = [];
    const out = new RootWriter(roots);
    const pairing = pairBy(subjectsOf(oldContent), subjectsOf(newContent), ({ subject }) => [subject]);
    for (const [before, after] of settleSubjects(out, pairing)) {
      const trail = new Trail();
      compareSampleShapes(trail, shapeFromJson(before.observed.shape), shapeFromJson(after.observed.shape));
      out.at({ subject: before.subject, location: 'response' }).add({ node: trail.node });
    }
    return { roots };
  },
};
