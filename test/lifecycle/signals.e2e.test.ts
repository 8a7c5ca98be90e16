import { describe, expect, it } from 'vitest';
import { workspace } from '../support/cli.ts';
import { listen } from '../support/http.ts';

const JUNE = '2031-06-30T00:00:00.000Z';

describe('a response', () => {
  it('gives the same dates in every time zone', async () => {
    const { url } = await listen((_, response) => response.setHeader('sunset', '2031-06-30 00:00:00').end('{}'));
    for (const TZ of ['Pacific/Auckland', 'America/Los_Angeles'])
      expect((await workspace().json(['inspect', url], { TZ })).lifecycle.sunsetAt).toBe(JUNE);
  });
});
