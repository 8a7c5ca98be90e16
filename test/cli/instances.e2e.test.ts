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

  it('keep a variable as a variable', async () => {
    const { place, answer } = await boards();
    await answer(['token=${ACME_TOKEN}', 'space=2'], { ACME_TOKEN: BOARD_TOKEN });
    expect(place.read('accounts/vendor/acme.yaml')).toContain('token: ${ACME_TOKEN}');
  });
});
