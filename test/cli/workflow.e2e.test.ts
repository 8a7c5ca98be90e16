import { cpSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { repositoryPath, workspace } from '../support/cli.ts';
import { V1, V2 } from '../support/contracts.ts';

describe('from an empty folder to drift', () => {
  it('inits, adds, approves, checks and accepts', async () => {
    const place = workspace({ 'spec.json': V1, '.gitignore': 'node_modules' });
    expect((await place.run(['init'])).code).toBe(0);
    expect(place.read('.gitignore')).toBe('node_modules\n.driftmend/\n.env\n');
    expect((await place.run(['add', 'parcels', 'spec.json'])).stdout).toContain('driftmend approve parcels');

    const unapproved = await place.run(['check']);
    expect(unapproved.code).toBe(1);
    expect(unapproved.stdout).toContain('driftmend approve parcels');

    await place.approve();
    expect(await place.check()).toMatchObject({ code: 0, id: 'parcels', state: 'trusted', findings: [] });

    place.write('spec.json', V2);
    const drifted = await place.run(['check']);
    expect(drifted.code).toBe(2);
    expect(drifted.stdout).toContain('`grams` in the 200 response was removed');

    const accept = /driftmend (approve .*)/.exec(drifted.stdout)[1].split(' ');
    expect((await place.run(accept)).stdout).toContain('accepting 1 breaking');
    expect((await place.check()).state).toBe('trusted');
  });

  it('keeps the example workspace green', async () => {
    const place = workspace();
    for (const name of ['driftmend.yaml', 'baselines', 'examples'])
      cpSync(repositoryPath(name), join(place.folder, name), { recursive: true });
    symlinkSync(repositoryPath('node_modules'), join(place.folder, 'node_modules'));
    place.write('package.json', { type: 'module' });
    const { code, targets } = await place.json(['check']);
    expect(targets.map(({ state, error }) => error ?? state)).toEqual(['trusted', 'trusted']);
    expect(code).toBe(0);
  });
});

describe('output', () => {
  it('is one JSON value on bad input too, without a stack', async () => {
    const place = workspace();
    for (const args of [
      ['check'],
      ['diff', 'a.json', 'b.json'],
      ['diff', 'a.json'],
      ['diff', 'a', 'b', '--kind', 'soap'],
    ]) {
      const { code, error, stderr } = await place.json(args);
      expect({ code, error }).toEqual({ code: 1, error: expect.any(String) });
      expect(stderr).not.toMatch(/^\s+at /m);
    }
  });

  it('leads with what breaks', async () => {
    const examples = ['openapi.yaml', 'openapi.next.yaml'].map((name) => repositoryPath(`examples/parcels/${name}`));
    const { stdout, code } = await workspace().run(['diff', ...examples]);
    expect(stdout.split('\n').filter((line) => /^\S/.test(line))).toEqual([
      'Breaking',
      'Warnings',
      'Info',
      'openapi: 3 breaking, 1 warning, 1 info',
    ]);
    expect(code).toBe(2);
  });
});
