import { Schema } from '../../schema/schema.ts';
import { NUMBER, STRING } from '../../schema/types.ts';
import { acceptedValues } from '../../schema/values.ts';
import { schemaOfParameter } from './parameters.ts';
import { nameOf, type Operation, type Spec } from './spec.ts';

const tokensOf = (path: string) => path.match(/\{[^}]*\}|[/.:]|[^{/.:]+/g) ?? [];
const isParameter = (token: string) => token.startsWith('{');

/** Whether a path's parameter takes a text: because it lists it, because it takes any of its kind, or not. */
function fitOf(spec: Spec, operation: Operation, token: string, text: string): 'listed' | 'free' | undefined {
  const raw = spec.parameters(operation).parameters.find((each) => each.in === 'path' && `{${nameOf(each)}}` === token);
  const { shapes } = raw ? spec.schema(schemaOfParameter(spec, raw), token) : Schema.ANY;
  const values = new Map<string, string | number>([[JSON.stringify(text), text]]);
  if (/^\d+$/.test(text)) values.set(text, Number(text));
  // A format, such as `uuid`, says that the parameter is an id and no word.
  const taking = shapes.filter(
    (shape) =>
      shape.types & (STRING | NUMBER) &&
      (!(shape.types & STRING) || shape.formats.length === 0) &&
      acceptedValues(shape, values).size > 0,
  );
  if (taking.length === 0) return undefined;
  return taking.some((shape) => shape.values) ? 'listed' : 'free';
}

/**
 * The new operation that serves an old one's path, because fixed parts of that have become parameters. It is given with those
 * filled in, so that the two compare as one.
 */
export function generalisationOf(spec: Spec, before: Operation, added: readonly Operation[]): Operation | undefined {
  const olds = tokensOf(before.path);
  const fitting = added.flatMap((after) => {
    const news = after.method === before.method && !after.reversed ? tokensOf(after.path) : [];
    if (news.length !== olds.length) return [];
    const fits: ReturnType<typeof fitOf>[] = [];
    const filled = news.map((token, index) => {
      const old = olds[index] ?? '';
      if (token === old || (isParameter(token) && isParameter(old))) return token;
      fits.push(
        isParameter(token) && !/^[/.:]$/.test(old) && !fits.includes(undefined)
          ? fitOf(spec, after, token, old)
          : undefined,
      );
      return old;
    });
    return fits.length === 0 || fits.includes(undefined)
      ? []
      : { ...after, path: filled.join(''), servedAs: { isListed: !fits.includes('free') } };
  });
  return fitting.find(({ servedAs }) => servedAs.isListed) ?? fitting[0];
}
