import { describe, expect, it } from 'vitest';
import { parseConfig } from '../../src/config/load.ts';
import { resolveVariables } from '../../src/workspace/variables.ts';
import { YamlFile } from '../../src/workspace/yaml-file.ts';
import { V1 } from '../support/contracts.ts';
import { workspace } from '../support/in-process.ts';

const parse = (text, environment = {}) => parseConfig(new YamlFile('driftmend.yaml', Buffer.from(text)), environment);
const target = (...lines) => ['targets:', '  crm:', ...lines.map((line) => `    ${line}`)].join('\n');
const SOURCE = 'source: { type: file, path: a.json }';

describe('a faulty config names the line, the key and the fix', () => {
  it.each([
    [
      target(SOURCE, 'schedul: "* * * * *"'),
      'line 4: targets.crm.schedul is not a known key. Did you mean "schedule"?',
    ],
    [target('source:', '  type: htp'), /line 4: targets.crm.source.type must be one of .* Did you mean "http"\?/],
    [target('source:', '  type: http'), 'line 3: targets.crm.source.url is missing'],
    [
      target('source: { type: http, url: vendor.example }'),
      'targets.crm.source.url must be an http:// or https:// URL',
    ],
    [target(SOURCE, 'schedule: hourly'), 'line 4: targets.crm.schedule is not a cron expression such as'],
    [target(SOURCE, 'uses: GET /a'), 'line 4: targets.crm.uses must be a list'],
    [target(SOURCE, 'ignore:', '  - { rule: subject-removed }'), 'line 5: targets.crm.ignore[0].reason is missing'],
    [target(SOURCE, 'ignore: [{ reason: all }]'), 'needs one of id, finding, rule, subject and path'],
    [target(SOURCE, 'rules: { subject-remove: info }'), 'names no rule. Did you mean "subject-removed"?'],
    [`defaults:\n  limits: { depth: 0 }\n${target(SOURCE)}`, 'line 2: defaults.limits.depth must be more than 0'],
    ['targets:\n  My CRM: {}', 'line 2: targets.My CRM is not a valid name'],
    ['targets:\n  crm:\n', 'line 2: targets.crm.source is missing'],
    ['version: 1\ntarget: {}', 'line 2: target is not a known key. Did you mean "targets"?'],
    ['version: 2', 'Upgrade driftmend'],
    ['- a', 'line 1: the file must be a map of keys'],
    ['targets: {}\ntargets: {}', 'line 2: not valid YAML: a key is repeated'],
    [target('source: { type: http, url: ${URL} }'), 'Put quotes around a value that holds ${…}'],
    [
      'alerts:\n  ops: { type: webhook, url: "https://a.example", minSeverity: warn }',
      'must be one of info, warning, breaking',
    ],
  ])('%s', (text, message) => {
    expect(() => parse(text)).toThrow(message);
  });

  it('tells every fault at once', () => {
    expect(() => parse(target('source: { type: file }', 'kind: soap'))).toThrow(
      /path is missing\n.*kind must be one of/,
    );
  });
});

it('reads anchors and merge keys, and keeps the digits of a version', () => {
  const { instances } = parse(
    'x-base: &base { type: mcp, command: node }\ntargets:\n  a: { source: { <<: *base, args: [1.10, 2] } }',
  );
  expect(instances[0].settings.source.address).toBe('node 1.10 2');
});

describe('variables', () => {
  it.each([
    ['${A}/${B:-two}', 'one/two'],
    ['${A:-other}', 'one'],
    ['${EMPTY:-fallback}', 'fallback'],
    ['${B:-}', ''],
    ['$${A}', '${A}'],
    ['${NESTED}', '${A}'],
    ['${constructor:-plain}', 'plain'],
  ])('%s gives "%s"', (written, value) => {
    expect(resolveVariables(written, { A: 'one', EMPTY: '', NESTED: '${A}' })).toMatchObject({ value, unset: [] });
  });

  it('that are unset fail only the targets that use them; the environment wins over .env', async () => {
    const place = workspace({
      'driftmend.yaml':
        'targets:\n  a:\n    source: { type: file, path: "${SPEC}" }\n  b:\n    source: { type: http, url: "${CRM_URL}" }\n',
      '.env': 'SPEC=wrong.json',
      'spec.json': V1,
    });
    const { code, targets } = await place.json(['approve'], { SPEC: 'spec.json' });
    expect(code).toBe(1);
    expect(targets[0].result).toBe('approved');
    expect(targets[1].error).toContain('line 5: targets.b.source.url needs the variable CRM_URL');
    place.write('.env', 'SPEC="spec.json" # quoted\r\n');
    expect((await place.run(['check', 'a'])).code).toBe(0);
  });
});
