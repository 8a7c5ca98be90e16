import { useState } from 'react';
import type { Overview } from '../../../../src/model/overview.ts';
import { useRead } from '../../api/queries.ts';
import type { Entered } from '../../parts/actions.tsx';
import { Field } from '../../parts/field.tsx';

export interface Routing {
  minSeverity?: string;
  events?: string[];
  tags?: string[];
}

interface Setting {
  key: string;
  label: string;
  hint?: string;
  isOptional?: boolean;
  isSecret?: boolean;
}

const chat = (hint: string): Setting[] => [{ key: 'url', label: 'Webhook URL', hint }];

const TYPES: Record<string, { label: string; settings: Setting[] }> = {
  slack: { label: 'Slack', settings: chat('From the Incoming Webhooks page of a Slack app.') },
  discord: { label: 'Discord', settings: chat("From Integrations in the channel's settings.") },
  teams: { label: 'Teams', settings: chat('From a workflow that posts when a webhook request is received.') },
  pagerduty: {
    label: 'PagerDuty',
    settings: [
      {
        key: 'routingKey',
        label: 'Integration key',
        hint: "From a service's Events API v2 integration.",
        isSecret: true,
      },
      { key: 'url', label: 'Events URL', hint: 'Only for a region other than the US.', isOptional: true },
    ],
  },
  email: {
    label: 'Email',
    settings: [
      { key: 'to', label: 'To', hint: 'Addresses, separated by commas.' },
      { key: 'from', label: 'From' },
      { key: 'host', label: 'SMTP host' },
      { key: 'security', label: 'Security', hint: 'starttls (the default), tls or none.', isOptional: true },
      { key: 'port', label: 'Port', isOptional: true },
      { key: 'user', label: 'User', isOptional: true },
      { key: 'password', label: 'Password', isOptional: true, isSecret: true },
    ],
  },
  webhook: {
    label: 'Your own webhook',
    settings: [
      { key: 'url', label: 'Webhook URL' },
      {
        key: 'secret',
        label: 'Signing secret',
        hint: 'Signs each request, as Standard Webhooks describes.',
        isOptional: true,
        isSecret: true,
      },
    ],
  },
};

const listIn = (text: string | undefined) =>
  text
    ?.split(',')
    .map((item) => item.trim())
    .filter(Boolean) ?? [];

export const routingIn = (entered: Entered) => ({
  minSeverity: entered('minSeverity'),
  tags: listIn(entered('tags')),
  events: listIn(entered('events')),
});

export function settingsIn(entered: Entered) {
  const type = entered('type') ?? '';
  const own = (TYPES[type]?.settings ?? []).map(
    ({ key }) => [key, key === 'to' ? listIn(entered(key)) : entered(key)] as const,
  );
  return Object.fromEntries(
    [['type', type] as const, ...own, ...Object.entries(routingIn(entered))].filter(([, value]) => value?.length),
  );
}

export function RoutingFields({ minSeverity = 'warning', tags, events }: Routing) {
  const known = useRead<Overview>('overview?limit=1').data?.tags ?? [];
  const inUse = known.length > 0 ? `Yours are ${known.join(', ')}.` : 'No target has one yet.';
  return (
    <>
      <Field label="It gets">
        {(ids) => (
          <select {...ids} name="minSeverity" defaultValue={minSeverity}>
            <option value="breaking">Only breaking changes</option>
            <option value="warning">Warnings and breaking changes</option>
            <option value="info">Everything, also additions</option>
          </select>
        )}
      </Field>
      <Field label="Only targets with these tags" isOptional hint={`Separated by commas. ${inUse}`}>
        {(ids) => <input {...ids} name="tags" autoComplete="off" defaultValue={tags?.join(', ')} />}
      </Field>
      <Field label="Only these events" isOptional hint="Such as target.drifted, or notice.* for sunsets.">
        {(ids) => <input {...ids} name="events" autoComplete="off" defaultValue={events?.join(', ')} />}
      </Field>
    </>
  );
}

export function ChannelFields() {
  const [type, setType] = useState('slack');
  return (
    <>
      <div className="columns">
        <Field label="Name">
          {(ids) => <input {...ids} name="name" autoComplete="off" autoCapitalize="none" placeholder="ops" required />}
        </Field>
        <Field label="Type">
          {(ids) => (
            <select {...ids} name="type" value={type} onChange={({ target }) => setType(target.value)}>
              {Object.entries(TYPES).map(([value, { label }]) => (
                <option key={value} value={value}>
                  {label}
                </option>
              ))}
            </select>
          )}
        </Field>
      </div>
      {TYPES[type]?.settings.map(({ key, label, hint, isOptional, isSecret }) => (
        <Field key={key} label={label} hint={hint} isOptional={isOptional}>
          {(ids) => (
            <input
              {...ids}
              name={key}
              type={isSecret ? 'password' : 'text'}
              autoComplete="off"
              spellCheck={false}
              required={!isOptional}
            />
          )}
        </Field>
      ))}
      <details>
        <summary>Which alerts it gets</summary>
        <div className="stack tight field">
          <RoutingFields />
        </div>
      </details>
      <p className="small quiet">
        It is added only if a test alert gets through. URLs, keys and passwords go to the workspace's <code>.env</code>,
        which stays out of git.
      </p>
    </>
  );
}
