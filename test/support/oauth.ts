import { listen } from './http.ts';

/** An API and its token endpoint. Refresh tokens rotate, and using one twice revokes the grant. */
export async function oauthVendor(checkGrant = () => Promise.resolve(true)) {
  const server = { issued: 0, valid: undefined, refresh: 'first-refresh-token', lifetime: 3600 };
  const vendor = await listen(async (request, response) => {
    if (request.path !== '/token')
      return request.headers.authorization === `Bearer ${server.valid}` ? { id: 1 } : response.writeHead(401).end();
    const form = Object.fromEntries(new URLSearchParams(request.body));
    const isSpent = form.grant_type === 'refresh_token' && form.refresh_token !== server.refresh;
    if (isSpent) server.refresh = undefined;
    if (isSpent || !(await checkGrant(form, request))) {
      response.statusCode = 400;
      return { error: 'invalid_grant', error_description: `bad ${form.refresh_token ?? form.client_secret}` };
    }
    server.issued += 1;
    [server.valid, server.refresh] = [`access-token-${server.issued}`, `refresh-token-${server.issued}`];
    return { access_token: server.valid, refresh_token: server.refresh, expires_in: server.lifetime };
  });
  return Object.assign(server, { url: vendor.url, tokenUrl: `${vendor.url}/token` });
}
