import { useState } from 'react';
import { asObject, asString, type JsonObject } from '../../../../src/model/json.ts';
import { useRights } from '../../api/session.ts';
import { Callout } from '../../parts/callout.tsx';
import { Field } from '../../parts/field.tsx';
import type { Draft } from './draft.ts';
import { LinesInput, PairsInput, TextInput } from './inputs.tsx';

const SOURCES = [
  {
    id: 'http',
    title: 'A spec at a URL',
    about: 'OpenAPI, JSON Schema or any JSON',
    example: 'https://vendor.example/openapi.yaml',
  },
  {
    id: 'api',
    title: 'A REST API',
    about: 'No spec: its responses are sampled',
    example: 'https://api.vendor.example/v1',
  },
  { id: 'graphql', title: 'A GraphQL API', about: 'Read by introspection', example: 'https://vendor.example/graphql' },
  {
    id: 'mcp',
    title: 'A remote MCP server',
    about: 'Its tools, prompts and resources',
    example: 'https://mcp.vendor.example/mcp',
  },
  { id: 'command', title: 'A local MCP server', about: 'Started by a command', example: 'npx' },
  {
    id: 'websocket',
    title: 'A WebSocket tool server',
    about: 'One that speaks PyMCP',
    example: 'wss://tools.vendor.example',
  },
  { id: 'file', title: 'A file', about: 'A spec or any JSON in the workspace', example: 'specs/partner.yaml' },
];

type AuthField = [key: string, label: string, isOptional?: true];
const TOKEN_URL: AuthField = ['tokenUrl', 'Token URL'];
const OPTIONAL_CLIENT: AuthField[] = [
  ['clientId', 'Client id', true],
  ['clientSecret', 'Client secret', true],
];
const SCOPE: AuthField = ['scope', 'Scope', true];

const AUTH: Record<string, [title: string, ...AuthField[]]> = {
  '': ['None'],
  bearer: ['Bearer token', ['token', 'Token']],
  header: ['Key in a header', ['name', 'Header'], ['value', 'Key']],
  query: ['Key in the query', ['name', 'Parameter'], ['value', 'Key']],
  basic: ['User name and password', ['username', 'User name'], ['password', 'Password', true]],
  client_credentials: [
    'OAuth client credentials',
    TOKEN_URL,
    ['clientId', 'Client id'],
    ['clientSecret', 'Client secret', true],
    SCOPE,
  ],
  refresh_token: ['OAuth refresh token', TOKEN_URL, ['refreshToken', 'Refresh token'], ...OPTIONAL_CLIENT],
  jwt_bearer: ['OAuth signed JWT', TOKEN_URL, ['issuer', 'Issuer'], ['privateKey', 'Private key file'], SCOPE],
  oauth: ['Log in with a browser, after saving', ...OPTIONAL_CLIENT, SCOPE],
};

function Authentication({ draft, canLogIn }: { draft: Draft; canLogIn: boolean }) {
  const type = asString(draft.get(['source', 'auth', 'type'])) ?? '';
  const [, ...fields] = AUTH[type] ?? [''];
  return (
    <>
      <Field label="Authentication">
        {(ids) => (
          <select
            {...ids}
            value={type}
            onChange={({ target }) => draft.set(['source', 'auth'], target.value ? { type: target.value } : undefined)}
          >
            {Object.entries(AUTH).map(
              ([value, [title]]) =>
                (value !== 'oauth' || canLogIn) && (
                  <option key={value} value={value}>
                    {title}
                  </option>
                ),
            )}
          </select>
        )}
      </Field>
      {fields.length > 0 && (
        <div className="columns">
          {fields.map(([key, label, isOptional]) => (
            <TextInput
              key={key}
              draft={draft}
              path={['source', 'auth', key]}
              label={label}
              isOptional={isOptional ?? false}
            />
          ))}
        </div>
      )}
      <PairsInput
        draft={draft}
        path={['source', 'headers']}
        label="Headers"
        noun="header"
        examples={['X-Api-Version', '2030-01-01']}
      />
    </>
  );
}

function Details({ draft, id, example }: { draft: Draft; id: string; example: string }) {
  const { allowsLocalTargets } = useRights();
  if (id === 'file')
    return (
      <TextInput
        draft={draft}
        path={['source', 'path']}
        label="Path"
        placeholder={example}
        hint="From the folder of driftmend.yaml."
      />
    );
  if (id === 'command')
    return (
      <>
        {!allowsLocalTargets && (
          <Callout tone="warning" title="This daemon does not take commands from the page">
            Start it with <code>--allow-local-targets</code>, or run <code>driftmend add NAME -- COMMAND</code>.
          </Callout>
        )}
        <TextInput draft={draft} path={['source', 'command']} label="Command" placeholder={example} />
        <LinesInput draft={draft} path={['source', 'args']} label="Arguments" hint="One to a line." />
        <PairsInput
          draft={draft}
          path={['source', 'env']}
          label="Environment variables"
          noun="variable"
          examples={['API_KEY', 'its value']}
        />
      </>
    );
  return (
    <>
      <TextInput
        draft={draft}
        path={['source', id === 'api' ? 'baseUrl' : 'url']}
        label={id === 'api' ? 'Base URL' : 'URL'}
        placeholder={example}
      />
      {id === 'api' && (
        <PairsInput
          draft={draft}
          path={['source', 'probes']}
          label="Probes: the GET requests to sample"
          noun="probe"
          keys={['path']}
          examples={['contacts', '/contacts']}
          isOptional={false}
        />
      )}
      <Authentication draft={draft} canLogIn={id === 'mcp'} />
    </>
  );
}

export function SourceFields({ draft }: { draft: Draft }) {
  const source = asObject(draft.get(['source']));
  const [chosen, setChosen] = useState(source.command === undefined ? (asString(source.type) ?? 'http') : 'command');
  // A look at another type loses nothing that was entered for this one.
  const [setAside, putAside] = useState<Record<string, JsonObject>>({});
  const choose = (id: string) => {
    putAside({ ...setAside, [chosen]: source });
    setChosen(id);
    draft.set(['source'], setAside[id] ?? { type: id === 'command' ? 'mcp' : id });
  };
  return (
    <>
      <fieldset className="options">
        <legend>What to watch</legend>
        {SOURCES.map(({ id, title, about }) => (
          <label key={id} className="option">
            <input type="radio" name="source" checked={id === chosen} onChange={() => choose(id)} />
            <b>{title}</b>
            <span className="quiet small">{about}</span>
          </label>
        ))}
      </fieldset>
      <Details
        key={chosen}
        draft={draft}
        id={chosen}
        example={SOURCES.find(({ id }) => id === chosen)?.example ?? ''}
      />
    </>
  );
}
