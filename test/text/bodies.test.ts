import { describe, expect, it } from 'vitest';
import { DEFAULT_LIMITS } from '../../src/model/limits.ts';
import { recordSyntaxOf } from '../../src/text/body.ts';
import { parseTable } from '../../src/text/csv.ts';
import { parseXml } from '../../src/text/xml.ts';

const xml = (text) => parseXml(text, 'input', DEFAULT_LIMITS);

describe('XML', () => {
  it.each([
    ['attributes, text and empty elements', '<a id="007"><b>x</b><c/></a>', { a: { '@id': '007', b: 'x', c: null } }],
    [
      'an element that repeats anywhere is a list everywhere',
      '<a><r><n>1</n><n>2</n></r><r><n>3</n></r></a>',
      { a: { r: [{ n: ['1', '2'] }, { n: ['3'] }] } },
    ],
    [
      'one with an attribute anywhere is an object everywhere',
      '<a><p u="g">1</p><p>2</p></a>',
      { a: { p: [{ '@u': 'g', '#text': '1' }, { '#text': '2' }] } },
    ],
    ['prefixes', '<s:a xmlns:s="urn:x" s:id="1"><s:b xsi:nil="true"/></s:a>', { a: { '@id': '1', b: null } }],
    ['escapes and CDATA', '<a>&lt;&#233;&#xe9;&amp;amp; <![CDATA[&amp;<b>]]></a>', { a: '<éé&amp; &amp;<b>' }],
    [
      "names of JavaScript's own",
      '<a><constructor>1</constructor><toString>2</toString></a>',
      { a: { constructor: '1', toString: '2' } },
    ],
    [
      'declared entities, which stay as they are written',
      '<?xml version="1.0"?><!DOCTYPE a [<!ENTITY x "a>b"><!ENTITY y SYSTEM "other.xml">]><a>&x;&y;</a>',
      { a: '&x;&y;' },
    ],
  ])('%s', (_, text, expected) => {
    expect(xml(text)).toEqual(expected);
  });

  it('names the line of a fault, and the limit on nesting', () => {
    expect(() => xml('<a>\n<b></a>')).toThrow('input, line 2: not valid XML');
    expect(() => xml('<a><b>1</b>')).toThrow('not valid XML');
    expect(() => xml(`${'<a>'.repeat(5000)}${'</a>'.repeat(5000)}`)).toThrow('limits.depth');
  });
});

describe('tables', () => {
  it.each([
    ['quotes and line ends', 'id,note\r\n01,"a,\n""b"""\n', [{ id: '01', note: 'a,\n"b"' }]],
    ['semicolons', 'id;price\n1;2,50', [{ id: '1', price: '2,50' }]],
    ['a stated delimiter', 'sep=|\nid|a,b,c\n1|2', [{ id: '1', 'a,b,c': '2' }]],
    ['a title, spaces and a last separator', 'Pots; May\n\nid, name,\n1, "a, b",', [{ id: '1', name: 'a, b' }]],
    ['only a header', 'id,name\n', []],
    ['unnamed and repeated columns', 'a,,a\nx,y,z', [{ a: 'x', column_2: 'y', a_3: 'z' }]],
    [
      'no header',
      '1,a@b.example\n2,c@d.example',
      [
        { column_1: '1', column_2: 'a@b.example' },
        { column_1: '2', column_2: 'c@d.example' },
      ],
    ],
    ['years as a header', 'town,2028,2029,2030\nFaro,1,2,3', [{ town: 'Faro', 2028: '1', 2029: '2', 2030: '3' }]],
  ])('%s', (_, text, expected) => {
    expect(parseTable(text, 'input', ',')).toEqual(expected);
  });

  it('name a record with too many values, and a quote that never ends', () => {
    expect(() => parseTable('a,b\nx,y\nx,y,z', 'input', ',')).toThrow('record 2 has 3 values for 2 columns');
    expect(() => parseTable('a,b\nx,"y', 'input', ',')).toThrow('input is not a valid table');
  });
});

it.each([
  ['<pots/>', 'text/plain', '/', 'xml'],
  ['<?xml version="1.0"?><pots><body>x</body></pots>', 'text/html', '/', 'xml'],
  ['<?xml version="1.0"?><!-- x --><html>', 'application/xml', '/', undefined],
  ['<h1>Bad gateway</h1>', 'text/html', '/', undefined],
  ['a,b', 'application/octet-stream', '/pots.csv', 'csv'],
  ['{"error": "no"}', 'text/csv', '/', undefined],
  ['{"id": 1}', 'application/x-ndjson', '/', 'json-lines'],
])('%s as %s at %s is %s', (text, mediaType, path, expected) => {
  expect(recordSyntaxOf(text, mediaType, path)).toBe(expected);
});
