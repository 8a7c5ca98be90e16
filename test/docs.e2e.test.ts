import { readdirSync, readFileSync } from 'node:fs';
import Ajv from 'ajv';
import { expect, it } from 'vitest';
import { parse } from 'yaml';
import { parseConfig } from '../src/config/load.ts';
import { RULES } from '../src/contracts/rules.ts';
import { YamlFile } from '../src/workspace/yaml-file.ts';
import { repositoryPath, workspace } from './support/cli.ts';

it('the table of rules is the one that `driftmend rules` lists', async () => {
  const { rules } = await workspace().json(['rules']);
  expect(rules).toEqual(RULES);
  const sections = [...new Set(rules.map(({ area }) => area))].map((area) => {
    const rows = rules
      .filter((rule) => rule.area === area)
      .map(({ id, severity, purpose }) => `| \`${id}\` | ${severity} | ${purpose} |`);
    return [`## ${area}`, '', '| rule | severity | when |', '|---|---|---|', ...rows].join('\n');
  });
  const intro = 'Generated from the data that `driftmend rules` lists. `rules` in the config overrides a severity.';
  await expect(`# Rules\n\n${intro}\n\n${sections.join('\n\n')}\n`).toMatchFileSnapshot('../docs/rules.md');
});

const examples = [
  'README.md',
  ...readdirSync(repositoryPath('docs'))
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
].flatMap((page) =>
  [...readFileSync(repositoryPath(page), 'utf8').matchAll(/```yaml\n(.*?)```/gs)].map(([, text]) => [page, text]),
);

const fitsSchema = new Ajv({ strict: false }).compile(
  JSON.parse(readFileSync(repositoryPath('dist/schema.json'), 'utf8')),
);

it.each(examples)('a config example in %s loads (%#)', (_, text) => {
  const written = parse(text);
  const config = written.source ? { targets: { example: written } } : written;
  const { instances, unwatched, channels } = parseConfig(
    new YamlFile('example', Buffer.from(JSON.stringify(config))),
    {},
  );
  expect(fitsSchema(config) || fitsSchema.errors).toBe(true);
  expect(instances.length + unwatched.length + channels.length).toBeGreaterThan(0);
});

it("the editor's schema refuses a mistyped key or value at any level, and takes variables and anchors", () => {
  const source = { type: 'http', url: 'https://vendor.example' };
  const targets = [
    { source, shedule: '' },
    { source: { type: 'ftp' } },
    { source, accounts: { acme: { source: { heders: {} } } } },
    { source, gateway: { mode: 'on' } },
  ];
  expect(targets.map((crm) => fitsSchema({ targets: { crm } }))).toEqual([false, false, false, false]);
  expect(
    fitsSchema({
      'x-shared': source,
      server: { port: '${PORT}' },
      targets: { crm: { source, accounts: { acme: null } } },
    }),
  ).toBe(true);
});
