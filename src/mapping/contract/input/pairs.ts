import type { Span } from '../../impact/syntax.ts';

/** Where one `key: value` of an object constructor stands. It spans all between its commas or braces. */
export interface PairText extends Span {
  key: Span;
  value: Span;
}

const TOKEN = /\s+|\/\*[^]*?\*\/|"(?:\\[^]|[^"\\])*"|'(?:\\[^]|[^'\\])*'|`[^`]*`|[\w$]+|[^]/y;
const PATTERN = /\/(?:\\[^]|\[(?:\\[^]|[^\]\\])*\]|[^/\\])+\//y;
/** After these a `/` cannot divide, and so starts a pattern. */
const BEFORE_OPERAND = /^(?:[([{,:;?=>&]|and|or|in)$/;

function* tokensFrom(source: string, start: number): Generator<Span & { text: string }> {
  const match = (form: RegExp, at: number) => {
    form.lastIndex = at;
    return form.exec(source)?.[0];
  };
  let previous = '{';
  for (let at = start; at < source.length; ) {
    const plain = match(TOKEN, at) ?? ' ';
    const text = (plain === '/' && BEFORE_OPERAND.test(previous) && match(PATTERN, at)) || plain;
    if (!/^(?:\s|\/\*)/.test(text)) {
      yield { start: at, end: at + text.length, text };
      previous = text;
    }
    at += text.length;
  }
}

/** The pairs from the one that starts at `start` to the closing brace. JSONata's tree does not say where values end. */
export function pairsFrom(source: string, start: number): PairText[] {
  const pairs: PairText[] = [];
  let [depth, from] = [0, start];
  let tokens: Span[] = [];
  for (const token of tokensFrom(source, start)) {
    if (depth === 0 && (token.text === ',' || token.text === '}')) {
      const [key, , first] = tokens;
      const end = tokens.at(-1)?.end ?? from;
      if (key && first) pairs.push({ start: from, end: token.start, key, value: { start: first.start, end } });
      if (token.text === '}') break;
      [from, tokens] = [token.end, []];
      continue;
    }
    depth += Number('([{'.includes(token.text)) - Number(')]}'.includes(token.text));
    tokens.push({ start: token.start, end: token.end });
  }
  return pairs;
}
