import { useState } from 'react';
import { Link, useLocation } from 'wouter';
import type { FormField, Question } from '../../../../src/model/setup.ts';
import { visible } from '../../../../src/text/visible.ts';
import { call, jsonText, route } from '../../api/client.ts';
import { useAction, useFixed } from '../../api/queries.ts';
import { type Question as Asked, AskingButton, BusyButton } from '../../parts/actions.tsx';
import { Failure } from '../../parts/callout.tsx';
import { Field, NoteField } from '../../parts/field.tsx';
import { Loaded } from '../../parts/loaded.tsx';
import { Page } from '../../parts/page.tsx';
import { toast } from '../../parts/toasts.tsx';
import { NameField } from './inputs.tsx';

type Answers = Record<string, string[]>;

/** An option is the vendor's text, and must not be read as one of the daemon's variables. */
const answerFor = (value: unknown) =>
  typeof value === 'string' ? value.replace(/\$\{(?=[A-Za-z_]\w*(?::-[^}]*)?\})/g, () => '$${') : jsonText(value);

function SetupField({
  field,
  answer,
  waitsFor,
  onAnswer,
}: {
  field: FormField;
  answer: string[];
  waitsFor: string | undefined;
  onAnswer: (values: string[]) => void;
}) {
  const { name, label = name, type, required, options = [] } = field;
  // An empty field is no fault until the form is sent, and the browser says so then.
  const problem = field.problem && field.problem !== 'needs a value' ? `It ${field.problem}` : undefined;
  const hint = waitsFor
    ? `Fill in ${waitsFor} first.`
    : type === 'secret' && 'It goes to the encrypted store, not into a file.';
  const choices = options.map((option) => ({ value: answerFor(option.value), text: visible(option.label) }));
  if (type === 'checkbox')
    return (
      <label className="choice">
        <input
          type="checkbox"
          disabled={Boolean(waitsFor)}
          checked={answer.length > 0}
          onChange={({ target }) => onAnswer(target.checked ? ['true'] : [])}
        />{' '}
        {label}
      </label>
    );
  if (type === 'multiselect')
    return (
      <fieldset className="field">
        <legend>{label}</legend>
        {choices.map(({ value, text }) => (
          <label key={value} className="choice">
            <input
              type="checkbox"
              checked={answer.includes(value)}
              onChange={({ target }) =>
                onAnswer(target.checked ? [...answer, value] : answer.filter((each) => each !== value))
              }
            />{' '}
            {text}
          </label>
        ))}
        {choices.length === 0 && (
          <p className={problem ? 'small problem' : 'small quiet'}>
            {problem ?? (hint || 'There is nothing to choose from.')}
          </p>
        )}
      </fieldset>
    );
  const shared = { required, disabled: Boolean(waitsFor) };
  const commit = (text: string) => onAnswer(text === '' ? [] : [text]);
  return (
    <Field label={label} hint={hint} problem={problem} isOptional={!required}>
      {(ids) =>
        type === 'select' ? (
          <select {...ids} {...shared} value={answer[0] ?? ''} onChange={({ target }) => commit(target.value)}>
            <option value="">Choose…</option>
            {choices.map(({ value, text }) => (
              <option key={value} value={value}>
                {text}
              </option>
            ))}
          </select>
        ) : (
          // Taken only when it is complete, so that half a token is never sent to the vendor.
          <input
            {...ids}
            {...shared}
            type={type === 'secret' ? 'password' : 'text'}
            autoComplete={type === 'secret' ? 'new-password' : 'off'}
            onBlur={({ target }) => commit(target.value)}
            onKeyDown={(event) => {
              if (event.key !== 'Enter' || event.currentTarget.value === answer[0]) return;
              event.preventDefault();
              commit(event.currentTarget.value);
            }}
          />
        )
      }
    </Field>
  );
}

/** Without choices that an earlier answer has since taken off the list. */
function stillOffered(answers: Answers, fields: readonly FormField[]): Answers {
  return Object.fromEntries(
    fields.map(({ name, options, waitsFor }) => {
      const given = waitsFor ? [] : (answers[name] ?? []);
      return [name, options ? given.filter((text) => options.some(({ value }) => answerFor(value) === text)) : given];
    }),
  );
}

function Removal({ target, account }: { target: string; account: string }) {
  const [, navigate] = useLocation();
  const ask = (): Asked => ({
    title: `Remove the account ${account}`,
    confirm: 'Remove it',
    isDestructive: true,
    body: (
      <>
        <p>Its file and the secrets that were typed for it are deleted, and its incidents end.</p>
        <NoteField />
      </>
    ),
    work: async (entered) => {
      await call('DELETE', route`targets/${target}/accounts/${account}`, { note: entered('note') });
      navigate('/');
      return `Removed ${account}`;
    },
  });
  return <AskingButton ask={ask}>Remove…</AskingButton>;
}

/** With a target's id it adds an account. With an account's, it sets that one up anew. */
export function AccountForm({ of }: { of: string }) {
  const [, target = '', inEnvironment, existing] = /^([^@+]*)(?:@([^+]*))?(?:\+(.*))?$/.exec(of) ?? [];
  const [, navigate] = useLocation();
  const [account, setAccount] = useState(existing ?? '');
  const [environment, setEnvironment] = useState(inEnvironment);
  const [answers, setAnswers] = useState<Answers>({});
  const query = useFixed<{ fields: FormField[]; environments: string[] }>(route`targets/${target}/setup`, '', {
    body: { environment, answers },
  });
  const known = query.data?.fields ?? [];
  const valid = query.isPlaceholderData ? answers : stillOffered(answers, known);
  const save = useAction(async () => {
    const { id, path, questions } = await call<{ id: string; path?: string; questions: Question[] }>(
      'POST',
      route`targets/${target}/accounts`,
      { account, environment, answers: valid, replace: existing !== undefined },
    );
    if (!path) throw new Error(questions.map(({ name, label = name, problem }) => `${label} ${problem}`).join('; '));
    toast(`Wrote ${path}`);
    navigate(route`/targets/${id}`);
  });
  const labelOf = (name: string) => known.find((field) => field.name === name)?.label ?? name;
  return (
    <Page
      title={existing ? `Set up ${of} anew` : `Add an account to ${target}`}
      trail={[['/', 'Overview']]}
      lead={
        <>
          It is watched by itself, with the <Link href={route`/targets/${target}/edit`}>settings of {target}</Link>.
        </>
      }
    >
      <Loaded query={query}>
        {({ fields, environments }) => (
          <form
            className="form card padded stack"
            aria-busy={query.isFetching}
            onSubmit={(event) => {
              event.preventDefault();
              save.mutate(undefined);
            }}
          >
            {existing ? (
              <p className="quiet">What you enter replaces the account's file, once a capture with it has worked.</p>
            ) : (
              <NameField label="Account name" value={account} onChange={setAccount} />
            )}
            {environments.length > 0 && (
              <Field label="Environment" isOptional>
                {(ids) => (
                  <select
                    {...ids}
                    value={environment ?? ''}
                    onChange={(event) => setEnvironment(event.target.value || undefined)}
                  >
                    <option value="">None</option>
                    {environments.map((name) => (
                      <option key={name}>{name}</option>
                    ))}
                  </select>
                )}
              </Field>
            )}
            {fields.length === 0 && (
              <p className="quiet">
                {target} has no <code>setup</code> fields, so this account starts as a copy of it. Add some in its
                settings to ask each account for its own token or subdomain.
              </p>
            )}
            {fields.map((field) => (
              <SetupField
                key={field.name}
                field={valid[field.name]?.length || !field.options ? field : { ...field, problem: undefined }}
                answer={valid[field.name] ?? []}
                waitsFor={field.waitsFor?.map(labelOf).join(' and ')}
                onAnswer={(values) =>
                  values.join('\n') !== (valid[field.name] ?? []).join('\n') &&
                  setAnswers({ ...valid, [field.name]: values })
                }
              />
            ))}
            <Failure error={save.error} />
            <div className="actions">
              <BusyButton className="primary" isBusy={save.isPending}>
                {existing ? 'Test and replace' : 'Test and add'}
              </BusyButton>
              {existing && <Removal target={target} account={existing} />}
              <output className="quiet small">{query.isFetching && 'Asking the vendor for options…'}</output>
            </div>
          </form>
        )}
      </Loaded>
    </Page>
  );
}
