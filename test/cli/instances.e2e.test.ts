import { describe, expect, it } from 'vitest';
import { BOARD_TOKEN, boardVendor } from '../support/boards.ts';
import { watching } from '../support/cli.ts';

describe('setup fields', () => {
  async function boards() {
    const { source, setup } = await boardVendor();
    const place = watching(source, { setup });
    const answer = (pairs, env) =>
      place.json(['setup', 'vendor', 'acme', ...pairs.flatMap((pair) => ['--set', pair])], env);
    return { place, answer };
  }

  it('ask in order, with live options, and write nothing until all hold', async () => {
    const { place, answer } = await boards();
    expect((await answer([])).questions).toMatchObject([{ name: 'token', problem: 'needs a value' }]);
    expect((await answer(['token=other'])).questions).toMatchObject([{ problem: 'must match ^typed-' }]);
    expect((await answer(['token=typed-wrong'])).error).toContain('401');
    const options = [
      { value: 1, label: 'Sales' },
      { value: 2, label: 'Ops' },
    ];
    expect(await answer([`token=${BOARD_TOKEN}`, 'space=3'])).toMatchObject({
      code: 1,
      questions: [{ name: 'space', problem: 'must be among its options', options }],
    });
    expect(place.list().filter((name) => name.startsWith('accounts'))).toEqual([]);
  });

  it("fill the account's context, with the secret in the encrypted store", async () => {
    const { place, answer } = await boards();
    expect((await answer([`token=${BOARD_TOKEN}`, 'space=2', 'boards=$${HOME}', 'boards=b'])).code).toBe(0);
    expect(place.read('accounts/vendor/acme.yaml')).toBe(
      'context:\n  token:\n    stored: vendor+acme/token\n  space: 2\n  boards:\n    - $${HOME}\n    - b\n  archived: false\n',
    );
    await place.approve();
    expect(await place.json(['check', 'vendor'])).toMatchObject({ code: 0, targets: [{ id: 'vendor+acme' }] });
    expect((await answer([`token=${BOARD_TOKEN}`, 'space=2'])).error).toContain('--replace');
    expect((await place.check({ DRIFTMEND_DATA: 'elsewhere' })).error).toContain('context.token is a stored secret');
  });

  it('keep a variable as a variable', async () => {
    const { place, answer } = await boards();
    await answer(['token=${ACME_TOKEN}', 'space=2'], { ACME_TOKEN: BOARD_TOKEN });
    expect(place.read('accounts/vendor/acme.yaml')).toContain('token: ${ACME_TOKEN}');
  });
});
