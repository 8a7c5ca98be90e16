import { expect, test } from 'vitest';
import { summarise } from '../support/contracts.ts';
import { workspace } from '../support/in-process.ts';

const CONFIG = `# Café
x-file: &file { type: file }
targets:
  spec:
    source: { <<: *file, path: "my spec.txt" }
    ignore: [{ path: note, reason: "\${REASON}", until: 2999-01-31 }]
  tools: { source: { <<: *file, path: tools } }
  sample:
    source: { <<: *file, path: sample.yaml }
    kind: json
    samples: { keep: false }
    mappings: { row: { file: "my mappings/row.jsonata" } }
  limits: { source: { <<: *file, path: limits.json } }
`;

const spec = (fields) => `openapi: 3.0
info: { title: Café, version: 1.10 }
x-text: &text { type: string }
paths:
  /café:
    get:
      responses:
        200:
          description: since 2030-01-31
          content: { application/json: { schema: { properties: { ${fields.map((name) => `${name}: { <<: *text }`).join(', ')} } } } }
`;
const tools = (key) =>
  `// exported\n{ "tools": [{ "name": "café", "inputSchema": { "type": "object", "properties": { "${key}": {}, }, }, },], }\n`;
const sample = (key) => `{"${key}": "é", "id": 1}\n{"${key}": "è", "id": 2}\n`;
const limits = (digit) => `{"__proto__": {"constructor": 123456789012345678${digit}}}\n`;

const SETTINGS = {
  'driftmend.yaml': CONFIG,
  '.env': 'REASON="déjà – vu"\n',
  'my mappings/row.jsonata': '/* é */\n{ "name": `prénom` }\n',
};
const OLD = {
  'my spec.txt': spec(['id', 'note', '__proto__', 'constructor']),
  tools: tools('__proto__'),
  'sample.yaml': sample('prénom'),
  'limits.json': limits(1),
};
const NEW = {
  'my spec.txt': spec(['id']),
  tools: tools('toString'),
  'sample.yaml': sample('Prénom'),
  'limits.json': limits(2),
};

const crlf = (text) => text.replaceAll('\n', '\r\n');
const SAVED_AS = {
  'plain UTF-8': (text) => text,
  'UTF-8 with a byte-order mark and CRLF': (text) => `\ufeff${crlf(text)}`,
  "PowerShell's UTF-16": (text) => Buffer.from(`\ufeff${crlf(text)}`, 'utf16le'),
  'Windows-1252': (text) => Buffer.from(crlf(text).replaceAll('–', '\x96'), 'latin1'),
};

test.each(Object.keys(SAVED_AS))(
  'a whole workspace saved as %s, its baselines too, gives the same result',
  async (form) => {
    const place = workspace();
    const save = (files) => Object.entries(files).forEach(([name, text]) => place.write(name, SAVED_AS[form](text)));
    save({ ...SETTINGS, ...OLD });
    await place.approve();
    save(
      Object.fromEntries(place.list('baselines').map((name) => [`baselines/${name}`, place.read(`baselines/${name}`)])),
    );
    expect((await place.run(['check', '--fail-on', 'info'])).code).toBe(0);
    save(NEW);
    const { targets, stdout } = await place.json(['check']);
    expect(targets.map(({ findings }) => summarise(findings).filter((line) => !line.startsWith('info')))).toEqual([
      ['breaking output-field-removed __proto__', 'breaking output-field-removed constructor'],
      [expect.stringMatching(/^breaking input-field-removed __proto__/)],
      [expect.stringMatching(/^breaking output-field-removed .*prénom/)],
      [expect.stringMatching(/value-changed __proto__\.constructor$/)],
    ]);
    expect([targets[0].ignored[0].reason, targets[2].mappings[0].expression.replaceAll('\r', '')]).toEqual([
      'déjà – vu',
      '/* é */\n{ "name": `Prénom` }\n',
    ]);
    expect(stdout).toMatch(/"before": 1234567890123456781,\s+"after": 1234567890123456782/);
  },
);

test.each([
  [
    'baselines/limits.json',
    '{\n<<<<<<< HEAD\n"a": 1\n=======\n"a": 2\n>>>>>>> theirs\n}',
    'baselines/limits.json, line 2: it has unresolved merge-conflict markers',
  ],
  [
    'driftmend.yaml',
    CONFIG.replace('ignore:', 'ingore:'),
    'driftmend.yaml, line 6: targets.spec.ingore is not a known key. Did you mean "ignore"?',
  ],
  ['driftmend.yaml', CONFIG.replace('*file, path: tools', '*nothing, path: tools'), 'driftmend.yaml, line 7'],
  ['my spec.txt', 'openapi: 3.0.0\npaths:\n\t/a: {}', 'my spec.txt, line 3: not valid YAML'],
  ['sample.yaml', '{"a": 1}\n{"a": }\n', 'sample.yaml, line 2, column 7: not valid JSON'],
  ['my mappings/row.jsonata', '{\n  "name": id +\n}', 'my mappings/row.jsonata, line 3'],
  [
    'my mappings/row.jsonata',
    '<<<<<<< HEAD\nid\n=======\nname\n>>>>>>> theirs\n',
    'row.jsonata, line 1: it has unresolved merge-conflict markers',
  ],
  [
    '.env',
    '<<<<<<< HEAD\nREASON=a\n=======\nREASON=b\n>>>>>>> theirs\n',
    '.env, line 1: it has unresolved merge-conflict markers',
  ],
])('a broken %s is named with its line and the cause (%#)', async (name, text, message) => {
  const place = workspace({ ...SETTINGS, ...OLD });
  await place.approve();
  place.write(name, text);
  const { code, stdout, stderr } = await place.run(['check']);
  expect([code, stdout + stderr]).toEqual([1, expect.stringContaining(message)]);
  expect(stderr).not.toMatch(/^\s+at /m);
});
