import { readdirSync, readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { repositoryPath } from './support/folder.ts';

const source = readdirSync(repositoryPath('src'), { recursive: true, encoding: 'utf8' })
  .filter((name) => name.endsWith('.ts'))
  .map((name) => readFileSync(repositoryPath(`src/${name}`), 'utf8'))
  .join('\n');

it('the messages that the troubleshooting page quotes are in the source', () => {
  const quotes = readFileSync(repositoryPath('docs/troubleshooting.md'), 'utf8').match(/(?<=^> ).*/gm);
  const fixedWords = quotes.flatMap((quote) => quote.split('…')).map((words) => words.trim());
  expect(fixedWords.filter((words) => !source.includes(words))).toEqual([]);
});
