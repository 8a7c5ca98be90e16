import { useState } from 'react';
import { describeScope, ROLES, type Role, type TokenRecord } from '../../../src/model/access.ts';
import { call, route } from '../api/client.ts';
import { usePages } from '../api/queries.ts';
import { AskingButton, CopyButton, type Question } from '../parts/actions.tsx';
import { Badge } from '../parts/badge.tsx';
import { Callout } from '../parts/callout.tsx';
import { Field, NoteField } from '../parts/field.tsx';
import { Icon } from '../parts/icon.tsx';
import { Empty, Loaded, MorePages } from '../parts/loaded.tsx';
import { Page } from '../parts/page.tsx';
import { Table } from '../parts/table.tsx';
import { dayText } from '../parts/time.tsx';

type NewToken = TokenRecord & { token: string };

const POWERS: Record<Role, string> = {
  viewer: 'reads',
  approver: 'also checks, approves and repairs',
  admin: 'also edits targets and tokens',
  application: 'only records traffic and applies mappings',
  agent: 'reads and submits mappings at /mcp',
  gateway: "only calls one instance's tools",
};

const hasExpired = ({ expiresAt }: TokenRecord) => expiresAt !== null && Date.parse(expiresAt) < Date.now();

function RoleFields() {
  const [role, setRole] = useState('viewer');
  return (
    <>
      <Field label="Role">
        {(ids) => (
          <select {...ids} name="role" value={role} onChange={({ target }) => setRole(target.value)}>
            {ROLES.map((each) => (
              <option key={each} value={each}>
                {each}: {POWERS[each]}
              </option>
            ))}
          </select>
        )}
      </Field>
      {role === 'gateway' && (
        <>
          <Field label="Instance">
            {(ids) => <input {...ids} name="instance" required placeholder="crm+acme" autoComplete="off" />}
          </Field>
          <div className="columns">
            <Field label="Only these tools" isOptional>
              {(ids) => <input {...ids} name="tools" placeholder="search_* get_ticket" autoComplete="off" />}
            </Field>
            <Field label="Only these tags" isOptional>
              {(ids) => <input {...ids} name="tags" autoComplete="off" />}
            </Field>
          </div>
          <label className="choice">
            <input type="checkbox" name="readOnly" /> Only read-only tools
          </label>
        </>
      )}
    </>
  );
}

const creation = (onMade: (made: NewToken) => void): Question => ({
  title: 'Make a token',
  confirm: 'Make it',
  body: (
    <>
      <Field label="Name" hint="The audit log shows it. Lower-case letters, digits, - and _.">
        {(ids) => <input {...ids} name="name" required pattern="[a-z0-9][a-z0-9_\-]*" autoComplete="off" />}
      </Field>
      <RoleFields />
      <Field label="Days until it expires" isOptional>
        {(ids) => <input {...ids} name="days" type="number" min={1} defaultValue={90} />}
      </Field>
    </>
  ),
  work: async (entered) => {
    const [instance, words] = [
      entered('instance'),
      (name: string) =>
        entered(name)
          ?.split(/[\s,]+/)
          .filter(Boolean),
    ];
    const made = await call<NewToken>('POST', 'tokens', {
      name: entered('name'),
      role: entered('role'),
      scope: instance && {
        instance,
        tools: words('tools'),
        tags: words('tags'),
        readOnly: entered('readOnly') !== undefined,
      },
      days: Number(entered('days')) || undefined,
    });
    onMade(made);
    return `Made the token ${made.name}`;
  },
});

const revocation = ({ name }: TokenRecord): Question => ({
  title: `Revoke ${name}`,
  confirm: 'Revoke',
  isDestructive: true,
  body: (
    <>
      <p>Whatever uses it is locked out at once. This cannot be undone.</p>
      <NoteField />
    </>
  ),
  work: (entered) => call('DELETE', route`tokens/${name}`, { note: entered('note') }).then(() => `Revoked ${name}`),
});

function Validity({ token }: { token: TokenRecord }) {
  if (token.revokedAt) return <Badge tone="neutral" icon="close" label={`Revoked ${dayText(token.revokedAt)}`} />;
  if (hasExpired(token)) return <Badge tone="neutral" icon="clock" label="Expired" />;
  return (
    <Badge tone="good" icon="ok" label={token.expiresAt ? `Until ${dayText(token.expiresAt)}` : 'Until revoked'} />
  );
}

export function Tokens() {
  const query = usePages<{ tokens: TokenRecord[]; nextCursor?: string }>('tokens');
  const [made, setMade] = useState<NewToken>();
  const make = (
    <AskingButton className="primary" ask={() => creation(setMade)}>
      <Icon name="plus" /> Make a token…
    </AskingButton>
  );
  return (
    <Page title="Tokens" lead="One for each person and program, so that the audit log says who acted." actions={make}>
      {made && (
        <Callout
          tone="info"
          title={`Copy the token for ${made.name} now. It is not shown again`}
          actions={<CopyButton text={made.token}>Copy</CopyButton>}
        >
          <code>{made.token}</code>
        </Callout>
      )}
      <Loaded query={query}>
        {({ pages }) =>
          pages[0]?.tokens.length ? (
            <Table
              label="Tokens"
              rows={pages.flatMap(({ tokens }) => tokens)}
              keyOf={({ name }) => name}
              columns={[
                ['Name', ({ name }) => <b>{name}</b>],
                [
                  'Role',
                  ({ role, scope }) => (
                    <>
                      {role} <span className="quiet">{scope ? describeScope(scope) : POWERS[role]}</span>
                    </>
                  ),
                  'wide',
                ],
                ['Made', ({ createdAt }) => dayText(createdAt)],
                ['Valid', (token) => <Validity token={token} />],
                [
                  'Revoke',
                  (token) =>
                    !token.revokedAt &&
                    !hasExpired(token) && (
                      <AskingButton className="small" label={`Revoke ${token.name}`} ask={() => revocation(token)}>
                        Revoke…
                      </AskingButton>
                    ),
                  'act',
                ],
              ]}
            />
          ) : (
            <Empty icon="question" title="There is only the first admin's token" />
          )
        }
      </Loaded>
      <MorePages query={query} />
    </Page>
  );
}
