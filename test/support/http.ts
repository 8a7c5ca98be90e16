import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { createServer as createTlsServer } from 'node:https';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { onTestFinished } from 'vitest';

/** A server on loopback that records its requests. What the handler returns, if anything, is sent as JSON. */
export async function listen(handler, tls) {
  const requests = [];
  const answer = async (request, response) => {
    const { method, url, headers, socket } = request;
    const { pathname: path, searchParams } = new URL(url, 'http://vendor.invalid');
    const bytes = await buffer(request);
    const seen = {
      method,
      url,
      path,
      query: Object.fromEntries(searchParams),
      headers,
      bytes,
      body: bytes.toString(),
      socket,
    };
    requests.push(seen);
    const value = await handler(seen, response);
    if (value !== undefined && value !== response)
      response.setHeader('content-type', 'application/json').end(JSON.stringify(value));
  };
  const listener = (request, response) => void answer(request, response);
  const server = tls ? createTlsServer(tls, listener) : createServer(listener);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const close = () => {
    server.closeAllConnections();
    server.close();
  };
  onTestFinished(close);
  return { url: `http${tls ? 's' : ''}://127.0.0.1:${server.address().port}`, requests, server, close };
}

/** A self-signed certificate for 127.0.0.1, written as NAME.pem and NAME.key. */
export function certificate(folder, name) {
  const [cert, key] = [join(folder, `${name}.pem`), join(folder, `${name}.key`)];
  const curve = ['-newkey', 'ec', '-pkeyopt', 'ec_paramgen_curve:prime256v1'];
  const subject = ['-subj', `/CN=${name}`, '-addext', 'subjectAltName=IP:127.0.0.1'];
  execFileSync(
    'openssl',
    ['req', '-x509', '-nodes', '-days', '2', ...curve, ...subject, '-keyout', key, '-out', cert],
    { stdio: 'ignore' },
  );
  return { cert: readFileSync(cert), key: readFileSync(key) };
}
