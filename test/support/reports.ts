import { XMLParser, XMLValidator } from 'fast-xml-parser';
import { expect } from 'vitest';
import { STRING, tool } from './contracts.ts';

export const HOSTILE =
  '::error::<img src=x> ![a](http://evil.example) @everyone www.evil.example 100% ##[error]\n::stop-commands::x ]]> \uffff';

export const HOSTILE_PAIR = {
  'old.json': {
    tools: [tool(HOSTILE), tool('find', { [HOSTILE]: STRING, [`\`${HOSTILE}`]: STRING }, { description: 'Finds.' })],
  },
  'new.json': { tools: [tool('find', {}, { description: `Finds. \`\` ${HOSTILE}` })] },
};

export const diffAs = async (place, format, env) =>
  (await place.run(['diff', 'old.json', 'new.json', '--format', format], env)).stdout;

export const xmlOf = (text) => {
  expect(XMLValidator.validate(text)).toBe(true);
  return new XMLParser({
    ignoreAttributes: false,
    attributeNamePrefix: '',
    isArray: (name) => /^test(?:suite|case)$/.test(name),
  }).parse(text).testsuites;
};
