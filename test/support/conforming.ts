import { setTimeout as sleep } from 'node:timers/promises';
import { z } from 'zod';
import { object, STRING } from './contracts.ts';
import { mcpVendor } from './gateway.ts';

const text = (words) => ({ type: 'text', text: words });
const IMAGE = { type: 'image', mimeType: 'image/png', data: 'iVBORw0KGgo=' };
const resource = (uri) => ({ type: 'resource', resource: { uri, mimeType: 'text/plain', text: 'held' } });

async function thrice(send) {
  for (const step of [0, 50, 100]) await send(step).then(() => sleep(20));
  return [text('done')];
}

const asking = (method, params) => async (_, extra) => [
  text(JSON.stringify(await extra.sendRequest({ method, params }, z.looseObject({})))),
];
const eliciting = (properties) =>
  asking('elicitation/create', { message: 'Who?', requestedSchema: object(properties) });
const titled = [{ const: 'value1', title: 'First' }];

const TOOLS = {
  test_simple_text: () => [text('plain')],
  test_image_content: () => [IMAGE],
  test_audio_content: () => [{ type: 'audio', mimeType: 'audio/wav', data: 'UklGRg==' }],
  test_embedded_resource: () => [resource('test://embedded-resource')],
  test_multiple_content_types: () => [text('mixed'), IMAGE, resource('test://mixed-content-resource')],
  test_error_handling: () => [text('it failed')],
  test_reconnection: () => [text('back')],
  json_schema_2020_12_tool: () => [],
  test_tool_with_logging: (_, { sendNotification }) =>
    thrice((step) => sendNotification({ method: 'notifications/message', params: { level: 'info', data: step } })),
  test_tool_with_progress: ({ _meta }, { sendNotification }) =>
    thrice((progress) =>
      sendNotification({
        method: 'notifications/progress',
        params: { progressToken: _meta.progressToken, progress, total: 100 },
      }),
    ),
  test_sampling: asking('sampling/createMessage', { messages: [{ role: 'user', content: text('Hi') }], maxTokens: 9 }),
  test_elicitation: eliciting({ username: STRING, email: STRING }),
  test_elicitation_sep1034_defaults: eliciting({
    name: { ...STRING, default: 'John Doe' },
    age: { type: 'integer', default: 30 },
    score: { type: 'number', default: 95.5 },
    status: { ...STRING, enum: ['active', 'inactive', 'pending'], default: 'active' },
    verified: { type: 'boolean', default: true },
  }),
  test_elicitation_sep1330_enums: eliciting({
    untitledSingle: { ...STRING, enum: ['option1'] },
    titledSingle: { ...STRING, oneOf: titled },
    legacyEnum: { ...STRING, enum: ['opt1'], enumNames: ['One'] },
    untitledMulti: { type: 'array', items: { ...STRING, enum: ['option1'] } },
    titledMulti: { type: 'array', items: { anyOf: titled } },
  }),
};

const MODERN_SCHEMA = {
  $schema: 'https://json-schema.org/draft/2020-12/schema',
  ...object({ address: { $ref: '#/$defs/address' } }),
  $defs: { address: object({ city: STRING }) },
  additionalProperties: false,
};

const PROMPTS = {
  test_simple_prompt: () => text('plain'),
  test_prompt_with_arguments: ({ arg1, arg2 }) => text(`${arg1} ${arg2}`),
  test_prompt_with_embedded_resource: ({ resourceUri }) => resource(resourceUri),
  test_prompt_with_image: () => IMAGE,
};

const described = (names) => names.map((name) => ({ name, description: name }));

const METHODS = {
  'tools/list': () => ({
    tools: described(Object.keys(TOOLS)).map((tool) => ({
      ...tool,
      inputSchema: tool.name.startsWith('json') ? MODERN_SCHEMA : object({}),
    })),
  }),
  'tools/call': async (params, extra) => ({
    content: await TOOLS[params.name](params, extra),
    isError: params.name === 'test_error_handling',
  }),
  'prompts/list': () => ({ prompts: described(Object.keys(PROMPTS)) }),
  'prompts/get': (params) => ({ messages: [{ role: 'user', content: PROMPTS[params.name](params.arguments) }] }),
  'resources/list': () => ({
    resources: described(['static-text', 'static-binary', 'watched-resource']).map((each) => ({
      ...each,
      uri: `test://${each.name}`,
    })),
  }),
  'resources/templates/list': () => ({
    resourceTemplates: [{ name: 'data', uriTemplate: 'test://template/{id}/data' }],
  }),
  'resources/read': ({ uri }) => ({
    contents: [
      uri.endsWith('binary')
        ? { uri, mimeType: 'image/png', blob: IMAGE.data }
        : { uri, mimeType: 'text/plain', text: uri },
    ],
  }),
  'resources/subscribe': () => ({}),
  'resources/unsubscribe': () => ({}),
  'completion/complete': () => ({ completion: { values: [] } }),
};

/** A server with all that the scenarios of @modelcontextprotocol/conformance call by name. */
export async function conformingVendor() {
  const capabilities = { tools: {}, prompts: {}, resources: { subscribe: true }, logging: {}, completions: {} };
  const vendor = await mcpVendor(capabilities, ({ method, params }, extra) => METHODS[method](params, extra));
  vendor.intercept = ({ headers }, response) =>
    !/^(?:127\.0\.0\.1|localhost):/.test(headers.host) && response.writeHead(403).end();
  return vendor;
}
