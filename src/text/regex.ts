import { Script } from 'node:vm';

const DEADLINE_MS = 1000;
const FILTER = new Script('texts.map((text) => pattern.test(text))');

export function compilePattern(source: string): RegExp | undefined {
  for (const flags of ['u', '']) {
    try {
      return new RegExp(source, flags);
    } catch {
      // Many published patterns are valid only without the Unicode flag.
    }
  }
  return undefined;
}

/** Runs a vendor's pattern, which may backtrack for ever. Gives nothing when it is invalid or too slow. */
export function testPattern(source: string, texts: readonly string[]): boolean[] | undefined {
  const pattern = compilePattern(source);
  if (!pattern) return undefined;
  try {
    return FILTER.runInNewContext({ pattern, texts }, { timeout: DEADLINE_MS });
  } catch {
    return undefined;
  }
}
