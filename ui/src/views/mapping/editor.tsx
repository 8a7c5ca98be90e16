import { useState } from 'react';
import { useLocation, useSearchParams } from 'wouter';
import type { SubjectSummary } from '../../../../src/model/contract.ts';
import type { EffectiveMapping, MappingPreview } from '../../../../src/model/mapping.ts';
import type { InstanceDetail } from '../../../../src/model/status.ts';
import { call, hasCode, route } from '../../api/client.ts';
import { useAction, useFixed } from '../../api/queries.ts';
import { AskingButton, BusyButton } from '../../parts/actions.tsx';
import { Callout, Failure, sentence } from '../../parts/callout.tsx';
import { Field } from '../../parts/field.tsx';
import { Loaded, Loading } from '../../parts/loaded.tsx';
import { Page } from '../../parts/page.tsx';
import { useSettled } from '../../parts/search.tsx';
import { Pane } from '../../parts/text-diff.tsx';
import { toast } from '../../parts/toasts.tsx';
import { Code, Message, valueText } from '../../parts/vendor-text.tsx';
import { counted } from '../../parts/words.ts';

const TYPING_MS = 300;
const SCHEMA_EXAMPLE = '{ "type": "object", "properties": { "email": { "type": "string" } } }';

/** A mapping that the config has already. It has no `expression` where its file is missing. */
type Known = Omit<EffectiveMapping, 'expression'> & { expression?: string };

function DraftButton({ id, subject, onDraft }: { id: string; subject: string; onDraft: (text: string) => void }) {
  const draft = async (to: string | undefined) => {
    const { expression, fields } = await call<{ expression: string; fields: { source?: string }[] }>(
      'POST',
      route`targets/${id}/mapping-draft`,
      {
        subject: subject || undefined,
        to,
      },
    );
    onDraft(expression);
    const open = fields.filter(({ source }) => source === undefined).length;
    return open === 0 ? 'Drafted every field' : `Drafted, with ${counted(open, 'field')} left for you as ()`;
  };
  const body = (
    <Field label="JSON Schema" hint="What your application wants to get. The draft replaces the expression.">
      {(ids) => (
        <textarea
          {...ids}
          name="to"
          className="mono"
          rows={8}
          spellCheck={false}
          placeholder={SCHEMA_EXAMPLE}
          required
        />
      )}
    </Field>
  );
  return (
    <AskingButton
      ask={() => ({ title: 'Draft the mapping', confirm: 'Draft it', body, work: (entered) => draft(entered('to')) })}
    >
      Draft from a schema
    </AskingButton>
  );
}

function Output({ preview: { fault, sample, output } }: { preview: MappingPreview }) {
  if (fault !== undefined)
    return (
      <p className="problem padded">
        <Message text={sentence(fault)} />
      </p>
    );
  if (output !== undefined) return <Code text={valueText(output)} />;
  return (
    <p className="quiet padded">
      {sample === undefined
        ? 'Paste a sample to see the output.'
        : 'It gives nothing on this sample. Check the names that it reads.'}
    </p>
  );
}

function Editor({ id, subjects, known }: { id: string; subjects: string[]; known?: Known | undefined }) {
  const [, navigate] = useLocation();
  const replaces = known?.expression;
  const [name, setName] = useState(known?.name ?? '');
  const [subject, setSubject] = useState(known?.subject ?? subjects[0] ?? '');
  const [direction, setDirection] = useState<string>(known?.direction ?? 'output');
  const [expression, setExpression] = useState(replaces ?? '');
  const [sample, setSample] = useState('');
  const settings = { subject: subject || undefined, direction, root: known?.root };
  const preview = useFixed<MappingPreview>(route`targets/${id}/mapping-preview`, null, {
    body: {
      ...settings,
      expression: useSettled(expression, TYPING_MS).trim() || '$',
      sample: useSettled(sample, TYPING_MS).trim(),
    },
  });
  const save = useAction(async () => {
    const { file } = await call<{ file: string }>('PUT', route`targets/${id}/mappings/${name}`, {
      ...settings,
      expression,
      replaces,
    });
    toast(`Saved ${file}`);
    navigate(route`/targets/${id}/mappings/${name}`);
  });
  const given = sample === '' ? preview.data?.sample : undefined;
  return (
    <form
      className="stack"
      onSubmit={(event) => {
        event.preventDefault();
        save.mutate(undefined);
      }}
    >
      {!known && (
        <div className="card padded columns">
          <Field label="Name">
            {(ids) => (
              <input
                {...ids}
                required
                autoComplete="off"
                autoCapitalize="none"
                placeholder="order"
                value={name}
                onChange={({ target }) => setName(target.value)}
              />
            )}
          </Field>
          {subjects.length > 1 && (
            <Field label="Subject">
              {(ids) => (
                <select {...ids} value={subject} onChange={({ target }) => setSubject(target.value)}>
                  {subjects.map((each) => (
                    <option key={each}>{each}</option>
                  ))}
                </select>
              )}
            </Field>
          )}
          <Field label="It maps">
            {(ids) => (
              <select {...ids} value={direction} onChange={({ target }) => setDirection(target.value)}>
                <option value="output">The vendor's answer to your data</option>
                <option value="input">Your data to a request</option>
              </select>
            )}
          </Field>
        </div>
      )}
      <Field label="Expression" hint="In JSONata. The output below follows as you type.">
        {(ids) => (
          <textarea
            {...ids}
            className="mono"
            required
            spellCheck={false}
            autoCapitalize="none"
            rows={Math.min(24, Math.max(6, expression.split('\n').length))}
            value={expression}
            onChange={({ target }) => setExpression(target.value)}
          />
        )}
      </Field>
      {preview.data?.notes.map((note) => (
        <p key={note} className="problem">
          <Message text={sentence(note)} />
        </p>
      ))}
      <div className="panes">
        {given === undefined && !preview.isPending ? (
          <Field label="Sample" isOptional hint="There is no sample of this body. Paste one as JSON; it is not stored.">
            {(ids) => (
              <textarea
                {...ids}
                className="mono"
                rows={8}
                spellCheck={false}
                value={sample}
                onChange={({ target }) => setSample(target.value)}
              />
            )}
          </Field>
        ) : (
          <Pane label="The vendor's data">{given === undefined ? <Loading /> : <Code text={valueText(given)} />}</Pane>
        )}
        <Pane label="Output">
          {preview.data ? <Output preview={preview.data} /> : preview.isPending && <Loading />}
        </Pane>
      </div>
      <Failure error={save.error ?? preview.error} />
      <div className="toolbar kept">
        <div className="actions">
          <BusyButton className="primary" isBusy={save.isPending}>
            Save the mapping
          </BusyButton>
          {direction === 'output' && !known?.root && <DraftButton id={id} subject={subject} onDraft={setExpression} />}
        </div>
      </div>
    </form>
  );
}

/** Reads once for each opening of the editor. Following the daemon's events would throw away what is being typed. */
function useReadOnce<T>(path: string) {
  const [openedAt] = useState(Date.now);
  return useFixed<T>(path, openedAt);
}

function ForNew({ id, snapshot }: { id: string; snapshot: string }) {
  const query = useFixed<{ subjects: SubjectSummary[] }>(route`targets/${id}/snapshots/${snapshot}/subjects`, snapshot);
  return (
    <Loaded query={query}>{({ subjects }) => <Editor id={id} subjects={subjects.map(({ name }) => name)} />}</Loaded>
  );
}

function ForKnown({ id, name, listed }: { id: string; name: string; listed: Known | undefined }) {
  const query = useReadOnce<EffectiveMapping>(route`targets/${id}/mappings/${name}`);
  if (hasCode(query.error, 'bad_request') && listed) return <Editor id={id} subjects={[]} known={listed} />;
  return <Loaded query={query}>{(mapping) => <Editor id={id} subjects={[]} known={mapping} />}</Loaded>;
}

/** Writes a new mapping, or with `?name=` edits one or gives it the file that it lacks. */
export function MappingEditor({ id }: { id: string }) {
  const name = useSearchParams()[0].get('name');
  const query = useReadOnce<InstanceDetail>(route`targets/${id}`);
  const form = ({ report, mappings }: InstanceDetail) => {
    if (name !== null) return <ForKnown id={id} name={name} listed={mappings.find((each) => each.name === name)} />;
    if (report?.snapshot) return <ForNew id={id} snapshot={report.snapshot} />;
    return (
      <Callout tone="warning" title="There is no contract to write it for">
        A mapping can be written once a check of {id} has worked.
      </Callout>
    );
  };
  return (
    <Page
      title={name === null ? 'Add a mapping' : `Edit ${name}`}
      trail={[
        ['/', 'Overview'],
        [route`/targets/${id}/mappings`, id],
      ]}
    >
      <Loaded query={query}>{form}</Loaded>
    </Page>
  );
}
