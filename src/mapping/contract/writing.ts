import { visible } from '../../text/visible.ts';
import { writeName } from '../impact/syntax.ts';

const escaped = (character: string) =>
  character.replace(/[^]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);

/** A vendor's text as a JSONata string, with nothing in it that a terminal acts on or a reader misses. */
export const writeText = (text: string): string =>
  JSON.stringify(text).replace(/[^ -~]/gu, (character) =>
    visible(character) === character ? character : escaped(character),
  );

export const writePath = (names: readonly string[]): string =>
  names.map((name) => (name && visible(name) === name ? writeName(name) : `$lookup($, ${writeText(name)})`)).join('.');

export const writeComment = (text: string): string => `/* ${visible(text).replaceAll('*/', '* /')} */`;
