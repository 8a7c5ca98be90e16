import { expect, it } from 'vitest';
import { YamlFile } from '../../src/workspace/yaml-file.ts';

const TEXT = `# top
targets:
    chat:   # the room
        id:    1234567890123456789
        base: &base {a: 1.10,   b: 'two', c: 0x1F}
        tags: [x,  y]
        uses:
        -   one   # first
        -   two

    # second
    other:
        <<: *base
        note: |
            kept as is
last: {}   # empty
`;

const edited = (text, change) => {
  const file = new YamlFile('driftmend.yaml', Buffer.from(text));
  change(file.document);
  return file.toString();
};
const chat = (...keys) => ['targets', 'chat', ...keys];

// biome-ignore format: a table
it.each([
  ['nothing', () => {}, '', ''],
  ['a value', (d) => d.setIn(chat('base', 'b'), 'three'), "'two'", 'three'],
  ['a key more in a flow map', (d) => d.setIn(chat('base', 'd'), 'x, y'), '0x1F}', '0x1F, d: "x, y"}'],
  ['a key less in a flow map', (d) => d.deleteIn(chat('base', 'b')), "b: 'two', ", ''],
  ['the last item of a flow list', (d) => d.deleteIn(chat('tags', 1)), ',  y]', ']'],
  ['an item more', (d) => d.addIn(chat('uses'), d.createNode({ k: 1 })), '-   two\n', '-   two\n        - k: 1\n'],
  ['an item less', (d) => d.deleteIn(chat('uses', 0)), '        -   one   # first\n', ''],
  ['a key less', (d) => d.deleteIn(chat('tags')), '        tags: [x,  y]\n', ''],
  ['a target more', (d) => d.setIn(['targets', 'new'], d.createNode({ k: 1 })), 'as is\n', 'as is\n    new:\n      k: 1\n'],
  ['a value of another kind', (d) => d.setIn(chat('tags'), d.createNode({ k: 1 })), 'tags: [x,  y]', 'tags:\n          k: 1'],
  ['the first key of an empty map', (d) => d.setIn(['last', 'k'], 1), 'last: {}', 'last: { k: 1 }'],
])('an edit of %s changes no other byte', (_, change, from, to) => {
  expect(edited(TEXT, change)).toBe(TEXT.replace(from, to));
  expect(edited(TEXT.replaceAll('\n', '\r\n'), change)).toBe(TEXT.replace(from, to).replaceAll('\n', '\r\n'));
});

it('a file that is JSON stays JSON', () => {
  const text = JSON.stringify({ targets: { a: { n: 1 } } }, null, 1);
  expect(edited(text, (d) => d.setIn(['targets', 'b'], d.createNode({ n: 'x' })))).toBe(
    text.replace('  }\n', '  },\n  "b": {"n":"x"}\n'),
  );
});

it('an edit that cannot be made in place keeps every digit', () => {
  const text = edited('id: 1234567890123456789\nlist: [a, b]\n', (d) => d.get('list').items.reverse());
  expect(new YamlFile('a', Buffer.from(text)).value).toEqual({ id: '1234567890123456789', list: ['b', 'a'] });
});
