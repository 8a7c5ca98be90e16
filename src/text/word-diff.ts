import { diffArrays } from 'diff/lib/diff/array.js';
import type { Finding } from '../model/finding.ts';
import type { Json } from '../model/json.ts';
import { visible } from './visible.ts';

export interface Span {
  kind: 'same' | 'removed' | 'added';
  text: string;
}

const CONTEXT_WORDS = 6;
/** Past this many edits, two texts are shown whole, one after the other. */
const MOST_EDITS = 1000;

const TEXT_RULES = new Set(['description-changed', 'model-text-changed']);

function wordsIn(value: Json | undefined): string[] {
  const text =
    typeof value === 'string'
      ? value
      : JSON.stringify(value, (_, item) => (typeof item === 'bigint' ? `${item}` : item));
  return (value === undefined ? '' : text).split(/[ \t\r\n]+/).filter((word) => word !== '');
}

/** A changed text word by word, with long unchanged runs cut and invisible characters spelled out. */
export function diffWords({ rule, before, after }: Finding): Span[] | undefined {
  if (!TEXT_RULES.has(rule)) return undefined;
  const [olds, news] = [wordsIn(before), wordsIn(after)];
  const runs = diffArrays(olds, news, { maxEditLength: MOST_EDITS }) ?? [
    { value: olds, removed: true, added: false },
    { value: news, removed: false, added: true },
  ];
  return runs.map(({ value: words, added, removed }, index) => {
    if (added || removed) return { kind: added ? 'added' : 'removed', text: visible(words.join(' ')) };
    const head = index === 0 ? [] : words.slice(0, CONTEXT_WORDS);
    const tail = index === runs.length - 1 ? [] : words.slice(-CONTEXT_WORDS);
    return {
      kind: 'same',
      text: visible((words.length > head.length + tail.length + 1 ? [...head, '…', ...tail] : words).join(' ')),
    };
  });
}
