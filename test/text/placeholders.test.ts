import { describe, expect, it } from 'vitest';
import { fillHeaders, fillPath, fillUrl, pairsOf } from '../../src/net/templates.ts';
import { fillValue } from '../../src/text/placeholders.ts';

const values = {
  a: [{ b: 'x' }, { b: 'y' }],
  n: 7,
  digits: '12',
  yes: 'true',
  empty: '',
  none: null,
  map: { k: { deep: 1 } },
  long: 2n ** 62n,
  loop: '{{n}}',
};

it.each([
  ['{{a.0.b}}-{{ a.-1.b }}', 'x-y'],
  ['{{n}}', '7'],
  ['{{digits:int}}', 12],
  ['{{long:int}}', 2n ** 62n],
  ['{{digits:num}}', 12],
  ['{{yes:bool}}', true],
  ['{{map:json}}', { k: { deep: 1 } }],
  ['{{none:null}}', null],
  ['{{gone|none|n:int}}', 7],
  ['{{empty|n:ignore-empty-str}}', '7'],
  ['{{gone?:1:int}}', 1],
  ['{{gone?:12:30|x}}', '12:30|x'],
  ['{{loop}} {{loop}}', '{{n}} {{n}}'],
  [{ kept: 1, dropped: '{{gone:undefined}}' }, { kept: 1 }],
  [{ k: { own: 1 }, $truto_merge: ['{{map:json}}', '{{gone:json:undefined}}'] }, { k: { own: 1, deep: 1 } }],
])('%j', (template, expected) => {
  expect(fillValue(template, { values })).toEqual(expected);
});

it.each([
  ['{{gone}}', '{{gone}} has no value'],
  ['{{constructor}}', 'has no value'],
  ['{{yes:int}}', 'is not a whole number'],
  ['{{n:float}}', 'is malformed'],
])('%s is an error', (template, message) => {
  expect(() => fillValue(template, { values })).toThrow(message);
});

describe('a value stays one value', () => {
  const scope = (v) => ({ values: { context: { v }, item: v } });

  it.each([
    ['https://a.example/p/{{context.v}}/x', '../a?b#c', 'https://a.example/p/..%2Fa%3Fb%23c/x'],
    ['https://a.example/?q={{context.v}}', 'a b&admin=1', 'https://a.example/?q=a%20b%26admin%3D1'],
    ['https://{{context.v}}.a.example/', 'acme', 'https://acme.a.example/'],
    ['https://{{context.v}}/v1', 'eu.a.example:8443', 'https://eu.a.example:8443/v1'],
    ['{{context.v}}/v1', 'https://eu.a.example/', 'https://eu.a.example/v1'],
  ])('in %s', (template, value, expected) => {
    expect(fillUrl(template, scope(value))).toBe(expected);
  });

  it.each([
    ['https://{{context.v}}.a.example/', 'evil.example/'],
    ['https://{{context.v}}.a.example/', 'x@evil'],
    ['https://a.example{{context.v}}/', '.evil.example'],
    ['https://{{item}}.a.example/', 'acme'],
    ['{{item}}/v1', 'https://evil.example'],
    ['https://a.example/p/{{context.v}}/x', '..'],
    ['https://a.example/p/{{context.v}}', ''],
  ])('so %s refuses "%s"', (template, value) => {
    expect(() => fillUrl(template, scope(value))).toThrow('the value of {{');
  });

  it('at the start of a path, in a header and in a form', () => {
    expect(fillPath('{{item}}/x', scope('//evil.example'))).toBe('%2F%2Fevil.example/x');
    expect(() => fillHeaders({ 'X-A': '{{item}}' }, scope('a\r\nX-Admin: 1'))).toThrow('has a line break');
    expect(pairsOf({ a: [1, 2], f: { b: 'c' }, none: null })).toEqual([
      ['a', '1'],
      ['a', '2'],
      ['f[b]', 'c'],
    ]);
  });
});
