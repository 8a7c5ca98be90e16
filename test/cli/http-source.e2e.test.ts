import { connect } from 'node:net';
import { expect, it } from 'vitest';
import { workspace } from '../support/cli.ts';
import { V1, V2 } from '../support/contracts.ts';
import { certificate, listen } from '../support/http.ts';

it('verifies HTTPS certificates', async () => {
  const place = workspace();
  const { url } = await listen(() => V1, certificate(place.folder, 'vendor'));
  expect((await place.run(['inspect', url])).stderr).toContain('not signed by a trusted authority');
  expect((await place.run(['inspect', url], { NODE_EXTRA_CA_CERTS: 'vendor.pem' })).code).toBe(0);
});

it('goes through the proxy that the environment names, except for NO_PROXY', async () => {
  const place = workspace();
  const [plain, secure] = [await listen(() => V1), await listen(() => V1, certificate(place.folder, 'vendor'))];
  const proxy = await listen(() => V2);
  const tunnels = [];
  proxy.server.on('connect', ({ url }, socket) => {
    tunnels.push(url);
    const upstream = connect(secure.server.address().port, '127.0.0.1', () => socket.write('HTTP/1.1 200 OK\r\n\r\n'));
    socket
      .on('error', () => {})
      .pipe(upstream)
      .on('error', () => {})
      .pipe(socket);
  });
  const env = { HTTP_PROXY: new URL(proxy.url).host, HTTPS_PROXY: proxy.url, NODE_EXTRA_CA_CERTS: 'vendor.pem' };
  expect((await place.run(['diff', secure.url, `${plain.url}/spec`], env)).code).toBe(2);
  expect(proxy.requests.map(({ url }) => url)).toEqual([`${plain.url}/spec`]);
  expect(tunnels).toEqual([new URL(secure.url).host]);
  expect((await place.run(['diff', secure.url, plain.url], { ...env, NO_PROXY: '127.0.0.1' })).code).toBe(0);
});
