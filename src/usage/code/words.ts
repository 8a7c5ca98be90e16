import { wordsOf } from '../../text/similarity.ts';

/** URLs shorten words that SDKs spell out. */
const SHORT_FORMS = new Map([
  ['repository', 'repo'],
  ['organization', 'org'],
  ['organisation', 'org'],
  ['reference', 'ref'],
  ['configuration', 'config'],
  ['application', 'app'],
  ['environment', 'env'],
  ['timestamp', 'ts'],
  ['people', 'person'],
]);

/** Close enough to tell that `Invoice` and `invoices` name one resource. It need not give a real word. */
export function singular(word: string): string {
  if (/(?:ss|tus)$/.test(word)) return word;
  return word
    .replace(/ies$/, 'y')
    .replace(/(?<=ss|x|ch|sh|tus)es$/, '')
    .replace(/(?<=..)s$/, '');
}

export const singularWordsOf = (name: string): string[] =>
  wordsOf(name)
    .map(singular)
    .map((word) => SHORT_FORMS.get(word) ?? word);

const LONG_FORMS = new Map([...SHORT_FORMS].map(([long, short]) => [short, long]));

/** A field's name as a typed SDK may spell it out: `thread_ts` becomes `threadtimestamp`. */
export const spelledOut = (name: string): string =>
  wordsOf(name)
    .map((word) => LONG_FORMS.get(word) ?? word)
    .join('');

/** Every run of up to three words, joined, so that `invoiceitem` is found in `CreateInvoiceItem`. */
export function runsOf(words: readonly string[]): string[] {
  return words.flatMap((_, start) => [1, 2, 3].map((length) => words.slice(start, start + length).join('')));
}

/** A resource's name as `runsOf` gives it. */
export const nounOf = (name: string): string => singularWordsOf(name).join('');
