import { useMutation, useQuery } from '@tanstack/react-query';
import { useEffect, useRef, useState } from 'react';
import { useLocation } from 'wouter';
import { parse, parseDocument, stringify } from 'yaml';
import { isObject, type Json, type JsonObject } from '../../../../src/model/json.ts';
import type { Trial } from '../../../../src/model/trial.ts';
import { updateYaml } from '../../../../src/text/yaml-update.ts';
import { call, hasCode, route, withQuery } from '../../api/client.ts';
import { useAction } from '../../api/queries.ts';
import { AskingButton, BusyButton, type Question } from '../../parts/actions.tsx';
import { Failure } from '../../parts/callout.tsx';
import { Field, NoteField } from '../../parts/field.tsx';
import { useDraft } from '../../parts/kept.ts';
import { Loaded } from '../../parts/loaded.tsx';
import { Page } from '../../parts/page.tsx';
import { toast } from '../../parts/toasts.tsx';
import { type Draft, separateSecrets, valueAt, withValue } from './draft.ts';
import { LinesInput, NameField, PairsInput, TextInput } from './inputs.tsx';
import { SourceFields } from './source-fields.tsx';
import { TrialResult } from './trial-result.tsx';
import { OnlyMappings, UsageFields } from './usage-fields.tsx';

interface Saved {
  name: string;
  config: JsonObject;
  /** With the file's comments. */
  yaml?: string;
  revision: string;
}

/** A connection can be tested before the target has a name. */
const UNNAMED = 'new';

interface Edit {
  name: string;
  config: JsonObject;
  /** Set while the settings are edited as text. */
  yaml?: string | undefined;
}

const DRAFTS = new Map<string, Edit>();

const keepLongIntegers = (_: unknown, value: unknown) =>
  typeof value === 'bigint' && Number.isSafeInteger(Number(value)) ? Number(value) : value;

function readYaml(text: string): JsonObject {
  const value: Json = parse(text, keepLongIntegers, { intAsBigInt: true, merge: true });
  if (!isObject(value)) throw new Error('the settings must be a map of keys, such as "source"');
  return value;
}

/** The saved text, with its comments, and with what the form has changed since. */
function yamlOf(config: JsonObject, saved: Saved | undefined): string {
  if (saved?.yaml === undefined) return stringify(config);
  const document = parseDocument(saved.yaml);
  updateYaml(document, [], saved.config, config);
  return document.toString({ lineWidth: 0 });
}

function Fields({ draft }: { draft: Draft }) {
  return (
    <>
      <SourceFields draft={draft} />
      <hr />
      <div className="columns">
        <TextInput
          draft={draft}
          path={['schedule']}
          label="Schedule"
          isOptional
          placeholder="*/15 * * * *"
          hint="A cron expression. Left empty, the workspace's default holds."
        />
        <LinesInput
          draft={draft}
          path={['tags']}
          label="Tags"
          hint="One to a line. They filter the overview and route alerts."
        />
      </div>
      <UsageFields draft={draft} />
      <PairsInput
        draft={draft}
        path={['mappings']}
        label="Mappings"
        noun="mapping"
        keys={['subject', 'file']}
        examples={['contact', 'GET /contacts', 'mappings/contact.jsonata']}
      />
      <OnlyMappings draft={draft} />
    </>
  );
}

function Removal({ saved: { name, revision } }: { saved: Saved }) {
  const [, navigate] = useLocation();
  const ask = (): Question => ({
    title: `Stop watching ${name}`,
    confirm: 'Remove it',
    isDestructive: true,
    body: (
      <>
        <p>It is taken out of the config, and its incidents end. Its baseline and mappings stay in the workspace.</p>
        <NoteField />
      </>
    ),
    work: async (entered) => {
      await call('DELETE', route`targets/${name}`, { revision, note: entered('note') });
      navigate('/');
      return `Removed ${name}`;
    },
  });
  return <AskingButton ask={ask}>Remove…</AskingButton>;
}

function Editor({ saved, onReload }: { saved?: Saved; onReload?: () => void }) {
  const [, navigate] = useLocation();
  const [{ name, config, yaml }, setEdit, forget] = useDraft(DRAFTS, saved ? saved.name + saved.revision : '', {
    name: saved?.name ?? '',
    config: saved?.config ?? { source: { type: 'http' } },
  });
  const change = (changes: Partial<Edit>) => setEdit((before) => ({ ...before, ...changes }));
  const [note, setNote] = useState('');
  const request = () => separateSecrets(name || UNNAMED, yaml === undefined ? config : readYaml(yaml), saved?.config);

  const trial = useMutation({
    mutationFn: async () => call<Trial>('POST', route`targets/${name || UNNAMED}/inspect`, request()),
  });
  const save = useAction(async () => {
    const edit = request();
    await call('PUT', route`targets/${name}`, {
      ...edit,
      yaml,
      revision: saved?.revision ?? null,
      note: note || undefined,
    });
    const { groups } = await call<{ groups: { instances: { id: string }[] }[] }>(
      'GET',
      withQuery('overview', { target: name }),
    );
    const ids = groups[0]?.instances.map(({ id }) => id) ?? [];
    forget();
    toast(`Saved ${name}`);
    // A target with setup fields is only a pattern until it has an account.
    navigate(
      ids.length === 0
        ? route`/targets/${name}/add-account`
        : ids.join() === name
          ? route`/targets/${name}`
          : withQuery('/', { target: name }),
    );
  });
  const switching = useMutation({
    mutationFn: async (toYaml: boolean) => {
      if (toYaml) change({ yaml: yaml ?? yamlOf(config, saved) });
      else if (yaml !== undefined) change({ config: readYaml(yaml), yaml: undefined });
    },
  });
  const draft: Draft = {
    get: (path) => valueAt(config, path),
    set: (path, value) => {
      trial.reset();
      setEdit((before) => ({ ...before, config: withValue(before.config, path, value) }));
    },
  };
  const failure = switching.error ?? save.error ?? trial.error;
  const outcome = useRef<HTMLDivElement>(null);
  useEffect(() => {
    if (failure ?? trial.data) outcome.current?.scrollIntoView({ block: 'nearest' });
  }, [failure, trial.data]);
  const reload = saved && hasCode(save.error, 'stale') && (
    <button type="button" onClick={onReload}>
      Drop my edit and load it again
    </button>
  );
  return (
    <form
      className="form stack"
      onSubmit={(event) => {
        event.preventDefault();
        save.mutate(undefined);
      }}
    >
      <fieldset className="chips">
        <legend className="unseen">Edit as</legend>
        {['Form', 'YAML, with every setting'].map((label, position) => (
          <button
            key={label}
            type="button"
            aria-pressed={(position === 1) === (yaml !== undefined)}
            onClick={() => switching.mutate(position === 1)}
          >
            {label}
          </button>
        ))}
      </fieldset>
      <div className="card padded stack">
        {!saved && <NameField label="Name" value={name} onChange={(typed) => change({ name: typed })} />}
        {yaml === undefined ? (
          <Fields draft={draft} />
        ) : (
          <Field label="Settings" hint="As under this target's name in driftmend.yaml.  Comments are saved too.">
            {(ids) => (
              <textarea
                {...ids}
                className="mono"
                rows={Math.max(12, yaml.split('\n').length + 1)}
                spellCheck={false}
                value={yaml}
                onChange={({ target }) => change({ yaml: target.value })}
              />
            )}
          </Field>
        )}
        {saved && (
          <Field label="Note" isOptional hint="Why, for the audit log.">
            {(ids) => <input {...ids} value={note} onChange={({ target }) => setNote(target.value)} />}
          </Field>
        )}
      </div>
      <div ref={outcome} className="stack" hidden={!failure && !trial.data}>
        <Failure error={failure} actions={reload} />
        {trial.data && <TrialResult trial={trial.data} />}
      </div>
      <div className="toolbar kept">
        <div className="actions">
          <BusyButton className="primary" isBusy={save.isPending}>
            Save
          </BusyButton>
          <BusyButton
            isBusy={trial.isPending}
            onClick={() => {
              save.reset();
              trial.mutate();
            }}
          >
            Test connection
          </BusyButton>
        </div>
        {saved && <Removal saved={saved} />}
      </div>
    </form>
  );
}

/** The copy is read once and never refreshed, so that a save is held against what the person started from. */
function Existing({ name }: { name: string }) {
  const query = useQuery({
    queryKey: [{ edits: name }],
    queryFn: () => call<Omit<Saved, 'name'>>('GET', route`targets/${name}/config`),
    gcTime: 0,
    staleTime: Infinity,
  });
  return (
    <Loaded query={query}>
      {(saved) => <Editor key={saved.revision} saved={{ ...saved, name }} onReload={() => void query.refetch()} />}
    </Loaded>
  );
}

export default function TargetEditor({ name }: { name?: string }) {
  if (name)
    return (
      <Page
        title={`Edit ${name}`}
        trail={[
          ['/', 'Overview'],
          [withQuery('/', { target: name }), name],
        ]}
        lead="Saving changes driftmend.yaml, and takes effect at once."
      >
        <Existing name={name} />
      </Page>
    );
  return (
    <Page
      title="Settings of a new target"
      trail={[
        ['/', 'Overview'],
        ['/add', 'Add a target'],
      ]}
    >
      <Editor />
    </Page>
  );
}
