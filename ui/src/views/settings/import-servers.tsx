import { useState } from 'react';
import { Link } from 'wouter';
import { call } from '../../api/client.ts';
import { useAction } from '../../api/queries.ts';
import { BusyButton } from '../../parts/actions.tsx';
import { Callout, Failure } from '../../parts/callout.tsx';
import { Field } from '../../parts/field.tsx';
import { Page } from '../../parts/page.tsx';

interface Imported {
  added: string[];
  skipped: { name: string; reason: string }[];
  notes: string[];
  secrets: string[];
}

function Result({ added, skipped, notes, secrets }: Imported) {
  const lines = [
    ...skipped.map(({ name, reason }) => `Skipped ${name}: ${reason}`),
    ...notes,
    ...(secrets.length > 0 ? [`Moved to .env: ${secrets.join(', ')}`] : []),
  ];
  return (
    <Callout
      tone={skipped.length > 0 ? 'warning' : 'good'}
      title={added.length > 0 ? `Added ${added.join(', ')}` : 'Nothing was added'}
      actions={
        added.length > 0 && (
          <Link className="button" href="/">
            Go on to approve them
          </Link>
        )
      }
      isAlert
    >
      {lines.map((line) => (
        <p key={line}>{line}</p>
      ))}
    </Callout>
  );
}

export function ImportServers() {
  const [text, setText] = useState('');
  const action = useAction(() => call<Imported>('POST', 'import', { text }));
  return (
    <Page
      title="Import MCP servers"
      trail={[
        ['/', 'Overview'],
        ['/add', 'Add a target'],
      ]}
    >
      <form
        className="form stack"
        onSubmit={(event) => {
          event.preventDefault();
          action.mutate(undefined);
        }}
      >
        <Field
          label="An MCP client's config"
          hint="Each server under mcpServers or servers becomes a target. Its secrets move to .env, which git ignores."
        >
          {(ids) => (
            <textarea
              {...ids}
              className="mono"
              rows={14}
              required
              spellCheck={false}
              value={text}
              onChange={({ target }) => setText(target.value)}
            />
          )}
        </Field>
        <div className="actions">
          <BusyButton className="primary" isBusy={action.isPending}>
            Import
          </BusyButton>
        </div>
        <Failure error={action.error} />
        {action.data && <Result {...action.data} />}
      </form>
    </Page>
  );
}
