import { expect, it } from 'vitest';
import { serve, workspace } from '../support/cli.ts';
import { listen } from '../support/http.ts';

it('checks a healthy vendor while a hundred accounts of another hang', async () => {
  const [hanging, healthy] = [await listen(() => {}), await listen(() => ({}))];
  const accounts = Object.fromEntries(Array.from({ length: 100 }, (_, index) => [`a${index}`, {}]));
  const targets = {
    stuck: { source: { type: 'http', url: hanging.url }, accounts },
    fine: { source: { type: 'http', url: healthy.url } },
  };
  const daemon = await serve(
    workspace({ 'driftmend.yaml': { defaults: { limits: { captureSeconds: 600 } }, targets } }),
  );
  await expect.poll(() => daemon.stateOf('fine')).toBe('unapproved');
  await expect.poll(() => hanging.requests).toHaveLength(8);
});
