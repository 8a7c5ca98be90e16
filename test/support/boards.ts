import { listen } from './http.ts';

export const BOARD_TOKEN = 'typed-secret-token';

/** A vendor whose accounts need a token, then a space, then that space's boards. */
export async function boardVendor() {
  const answers = {
    '/spaces': [
      { id: 1, name: 'Sales' },
      { id: 2, name: 'Ops' },
    ],
    '/spaces/2/boards': [{ key: '${HOME}' }, { key: 'b' }],
    '/spaces/2': { id: 2 },
  };
  const vendor = await listen(({ path, headers }, response) =>
    headers.authorization === `Bearer ${BOARD_TOKEN}` ? answers[path] : response.writeHead(401).end(),
  );
  const probes = {
    space: { path: '/spaces/{{context.space}}' },
    spaces: { path: '/spaces', watch: false },
    boards: { path: '/spaces/{{context.space}}/boards', watch: false },
  };
  const setup = [
    { name: 'token', type: 'secret', pattern: '^typed-' },
    { name: 'space', type: 'select', options: { probe: 'spaces', value: 'data.{"value": id, "label": name}' } },
    {
      name: 'boards',
      type: 'multiselect',
      dependsOn: ['space'],
      required: false,
      options: { probe: 'boards', value: 'data.key' },
    },
    { name: 'archived', type: 'checkbox' },
  ];
  return {
    setup,
    source: { type: 'api', baseUrl: vendor.url, auth: { type: 'bearer', token: '{{context.token}}' }, probes },
  };
}
