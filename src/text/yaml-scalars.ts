import { defineScalarTag, floatCoreTag, intCoreTag, NOT_RESOLVED, type ScalarTagDefinition } from 'js-yaml';
import type { Json } from '../model/json.ts';

/** A number whose spelling says more than its value, such as `1.10`. Its place decides which of the two is kept. */
class Spelled {
  readonly text: string;
  readonly value: Json;
  constructor(text: string, value: Json) {
    this.text = text;
    this.value = value;
  }

  /** With these two, js-yaml 4 takes it as a key by its text. */
  readonly [Symbol.toStringTag] = 'Spelled';
  toString(): string {
    return this.text;
  }
}

const VERSION_KEYS = new Set<unknown>(['version', 'openapi', 'swagger']);
export const textOf = (value: unknown) => (value instanceof Spelled ? value.text : value);
export const valueOf = (value: unknown) => (value instanceof Spelled ? value.value : value);

function keepingSpelling(tag: ScalarTagDefinition<number>) {
  return defineScalarTag<Json | Spelled>(tag.tagName, {
    ...tag,
    resolve(source, isExplicit, tagName) {
      const value = tag.resolve(source, isExplicit, tagName);
      if (value === NOT_RESOLVED) return value;
      if (!Number.isSafeInteger(value) && /^-?\d+$/.test(source)) return BigInt(source);
      if (!Number.isFinite(value)) return source;
      return String(value) === source ? value : new Spelled(source, value);
    },
  });
}

export const NUMBER_TAGS = [keepingSpelling(intCoreTag), keepingSpelling(floatCoreTag)];

export const valueUnder = (key: unknown, value: unknown): unknown =>
  VERSION_KEYS.has(key) ? textOf(value) : valueOf(value);
