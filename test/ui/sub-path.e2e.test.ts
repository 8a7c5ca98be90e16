import { request } from 'node:http';
import { expect, test } from 'vitest';
import { browse, hasNoBrowser } from '../support/browser.ts';
import { TOKEN } from '../support/cli.ts';
import { V2 } from '../support/contracts.ts';
import { listen } from '../support/http.ts';
import { watched } from '../support/watch.ts';

test.skipIf(hasNoBrowser).each(['takes the path off', 'leaves the path on'])(
  'works behind a proxy that %s',
  async (way) => {
    let daemonUrl;
    const proxy = await listen(({ url, method, headers, bytes }, response) => {
      if (!url.startsWith('/ops/drift/')) return response.writeHead(404).end();
      request(daemonUrl + (way.includes('off') ? url.slice('/ops/drift'.length) : url), { method, headers })
        .on('response', (answer) => answer.pipe(response.writeHead(answer.statusCode, answer.headers)))
        .on('error', () => response.destroy())
        .end(bytes);
      return response;
    });
    const base = `${proxy.url}/ops/drift`;
    const { url, check, receiver } = await watched({}, { server: { url: base } });
    daemonUrl = url;
    await check(V2);
    await expect.poll(() => receiver.requests.length).toBe(1);
    const link = JSON.parse(receiver.requests[0].body).data.incident.url;

    const { page, follow, expectText } = await browse(base, { token: null, path: `/?token=${TOKEN}` });
    await follow('vendor');
    expect(page.url()).toBe(`${base}/targets/vendor`);
    await page.goto(link);
    await expectText('was removed');

    const direct = await browse(url, { path: '/targets/vendor' });
    await direct.expectText('was removed');
  },
);
