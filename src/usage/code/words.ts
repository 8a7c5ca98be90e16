import { wordsOf } from '../../text/similarity.ts';

/** Close enough to tell that `Invoice`, `invoices` and `repositories` name resources. It need not be a real word. */
export function singular(word: string): string {
  if (word === 'people') return 'person';
  if (word.endsWith('ss')) return word;
  return word
    .replace(/ies$/, 'y')
    .replace(/(?<=ss|x|ch|sh|tus)es$/, '')
    .replace(/(?<=..)s$/, '');
}

export const singularWordsOf = (name: string): string[] => wordsOf(name).map(singular);

/** Every run of up to three words in a name, joined, so that a resource's name can be found in a longer one. */
export function runsIn(name: string): string[] {
  const words = singularWordsOf(name);
  return words.flatMap((_, start) => [1, 2, 3].map((length) => words.slice(start, start + length).join('')));
}

/** A resource's name as `runsIn` gives it. */
export const nounOf = (name: string): string => singularWordsOf(name).join('');
