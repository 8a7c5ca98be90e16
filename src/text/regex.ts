import { getOrInsert } from '../collections/maps.ts';
import { runBounded, TOO_SLOW } from '../concurrency/bounded-run.ts';
import { loadRe2 } from '../model/libraries.ts';

// A vendor's pattern may backtrack for ever on JavaScript's own engine, so it runs on RE2, whose time is linear.

const DEADLINE_MS = 500;
const MOST_KEPT = 2000;

export interface Pattern {
  /** False where only JavaScript's engine can run it, as with a lookahead or a backreference. */
  isLinear: boolean;
  test(text: string): boolean;
}

/** What `\s` and `.` mean in JavaScript, in RE2's syntax. */
const SPACES = String.raw`\t-\r \x{a0}\x{1680}\x{2000}-\x{200a}\x{2028}\x{2029}\x{202f}\x{205f}\x{3000}\x{feff}`;
const IN_RE2: Record<string, string> = {
  '\\s': `[${SPACES}]`,
  '\\S': `[^${SPACES}]`,
  '.': String.raw`[^\n\r\x{2028}\x{2029}]`,
  '[^]': String.raw`[\s\S]`,
  '[]': String.raw`[^\s\S]`,
};

function nativeOf(source: string): RegExp | undefined {
  for (const flags of ['u', '']) {
    try {
      return new RegExp(source, flags);
    } catch {
      // Many published patterns are valid only without the Unicode flag.
    }
  }
  return undefined;
}

function compile(source: string): Pattern | undefined {
  const native = nativeOf(source);
  if (!native) return undefined;
  const { RE2JS } = loadRe2();
  const translated = source.replace(
    /\\.|\[(?:\\.|[^\]\\])*\]|\./gs,
    (token) => IN_RE2[token] ?? token.replace(/\\./gs, (escape) => (escape === '\\s' ? SPACES : escape)),
  );
  try {
    const linear = RE2JS.compile(RE2JS.translateRegExp(translated));
    return { isLinear: true, test: (text) => linear.test(text) };
  } catch {
    return { isLinear: false, test: (text) => native.test(text) };
  }
}

const patterns = new Map<string, Pattern | undefined>();

/** Undefined where it is not valid. One that is not linear must run under a deadline. */
export function compilePattern(source: string): Pattern | undefined {
  if (patterns.size > MOST_KEPT) patterns.clear();
  return getOrInsert(patterns, source, () => compile(source));
}

/** Gives nothing when the pattern is invalid or too slow. */
export function testPattern(source: string, texts: readonly string[]): boolean[] | undefined {
  const pattern = compilePattern(source);
  if (!pattern) return undefined;
  const test = () => texts.map((text) => pattern.test(text));
  const matches = pattern.isLinear ? test() : runBounded(test, DEADLINE_MS);
  return matches === TOO_SLOW ? undefined : matches;
}
