import { useMutation } from '@tanstack/react-query';
import { useState } from 'react';
import { Link, useLocation, useSearchParams } from 'wouter';
import type { Intake } from '../../../../src/model/intake.ts';
import { call, route } from '../../api/client.ts';
import { useAction } from '../../api/queries.ts';
import { BusyButton } from '../../parts/actions.tsx';
import { Failure, sentence } from '../../parts/callout.tsx';
import { Field } from '../../parts/field.tsx';
import { Page } from '../../parts/page.tsx';
import { toast } from '../../parts/toasts.tsx';
import { Message } from '../../parts/vendor-text.tsx';
import { TrialResult } from './trial-result.tsx';

interface Entered {
  given: string;
  file?: File | undefined;
  name: string;
  header: string;
  baseUrl: string;
  code: string;
  probes: boolean;
  allowWrites: boolean;
}

async function requestOf({ given, file, name, header, baseUrl, code, probes, allowWrites }: Entered) {
  const [, headerName, value] = /^\s*([\w-]+): *(.+)$/.exec(header) ?? [];
  if (header && !headerName) throw new Error('write the header as Name: value');
  const fromFile = file?.name
    .split('.')[0]
    ?.toLowerCase()
    .replace(/[^a-z0-9_]+/g, '-');
  return {
    given: file ? await file.text() : given,
    name: name || fromFile,
    headers: headerName ? { [headerName]: value } : undefined,
    baseUrl: baseUrl || undefined,
    code: code ? [code] : undefined,
    probes,
    allowWrites,
  };
}

function Found({ intake: { targets, notes, secrets } }: { intake: Intake }) {
  return (
    <>
      {targets.map(
        ({ name, found, trial }) => trial && <TrialResult key={name} trial={trial} title={`${name} is ${found}`} />,
      )}
      {[
        ...notes,
        ...(secrets.length > 0 ? ['its credentials go to the encrypted store, and not into driftmend.yaml'] : []),
      ].map((note) => (
        <p key={note} className="quiet">
          <Message text={sentence(note)} />
        </p>
      ))}
    </>
  );
}

export function AddTarget() {
  const [, navigate] = useLocation();
  const spec = useSearchParams()[0].get('probes');
  const [entered, setEntered] = useState<Entered>({
    given: spec ?? '',
    name: '',
    header: '',
    baseUrl: '',
    code: '',
    probes: spec !== null,
    allowWrites: false,
  });
  const look = useMutation({
    mutationFn: async () => call<Intake>('POST', 'intake', await requestOf(entered)),
    gcTime: 0,
  });
  const add = useAction(async () => {
    const { added } = await call<Intake>('POST', 'targets', await requestOf(entered));
    toast(`Added ${added.join(' and ')}`);
    navigate(added.length === 1 ? route`/targets/${added.join()}` : '/');
  });
  const change = (changes: Partial<Entered>) => {
    look.reset();
    add.reset();
    setEntered((before) => ({ ...before, ...changes }));
  };
  const text = (key: 'name' | 'header' | 'baseUrl' | 'code', label: string, hint: string) => (
    <Field label={label} isOptional hint={hint}>
      {(ids) => (
        <input
          {...ids}
          autoComplete="off"
          autoCapitalize="none"
          spellCheck={false}
          value={entered[key]}
          onChange={({ target }) => change({ [key]: target.value })}
        />
      )}
    </Field>
  );
  const choice = (key: 'probes' | 'allowWrites', label: string) => (
    <label className="choice">
      <input type="checkbox" checked={entered[key]} onChange={({ target }) => change({ [key]: target.checked })} />{' '}
      {label}
    </label>
  );
  const works = look.data?.targets.every(({ trial }) => trial?.error === undefined);
  return (
    <Page
      title="Add a target"
      trail={[['/', 'Overview']]}
      lead={
        <>
          Or <Link href="/add/form">fill in every setting yourself</Link>, or{' '}
          <Link href="/import">import the servers of an MCP client</Link>.
        </>
      }
    >
      <form
        className="form stack"
        onSubmit={(event) => {
          event.preventDefault();
          if (look.data) add.mutate(undefined);
          else look.mutate();
        }}
      >
        <div className="card padded stack">
          <Field
            label="What do you have?"
            hint="The URL of a spec, a documentation page, an MCP server, a GraphQL API or any JSON. Or paste a curl command."
          >
            {(ids) => (
              <textarea
                {...ids}
                className="mono"
                rows={4}
                required={!entered.file}
                disabled={entered.file !== undefined}
                spellCheck={false}
                placeholder="https://vendor.example/openapi.json"
                value={entered.given}
                onChange={({ target }) => change({ given: target.value })}
              />
            )}
          </Field>
          <Field label="Or a file" hint="A HAR recording, a Postman collection, or a spec.">
            {(ids) => <input {...ids} type="file" onChange={({ target }) => change({ file: target.files?.[0] })} />}
          </Field>
          <div className="columns">
            {text('name', 'Name', 'Lower-case letters, digits, - and _.')}
            {text('header', 'Header', 'Such as Authorization: Bearer TOKEN.')}
          </div>
          <details open={spec !== null}>
            <summary>Probes, and your code</summary>
            <div className="stack tight field">
              {choice('probes', 'Probe the reads of a Postman collection, or of the approved spec whose name is given')}
              {choice('allowWrites', 'The curl command may write, and is safe to send at every check')}
              <div className="columns">
                {text('baseUrl', 'Base URL', 'Where probes go, if not where the file says.')}
                {text('code', 'Your code', 'A folder in the workspace. Only changes that touch it count.')}
              </div>
            </div>
          </details>
        </div>
        <Failure error={add.error ?? look.error} />
        {look.data && <Found intake={look.data} />}
        <div className="toolbar kept">
          <BusyButton className={works === false ? undefined : 'primary'} isBusy={look.isPending || add.isPending}>
            {works === undefined ? 'Try it' : works ? 'Add it' : 'Add it all the same'}
          </BusyButton>
        </div>
      </form>
    </Page>
  );
}
