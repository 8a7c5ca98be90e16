import { type ReactNode, useState } from 'react';
import { asArray, asObject, isObject, type Json } from '../../../../src/model/json.ts';
import { jsonText } from '../../api/client.ts';
import { Field } from '../../parts/field.tsx';
import { Icon } from '../../parts/icon.tsx';
import { type Draft, holdsSecret, isReference, type KeyPath } from './draft.ts';

interface InputProps {
  draft: Draft;
  path: KeyPath;
  label: string;
  hint?: ReactNode;
  placeholder?: string;
  isOptional?: boolean;
}

const textOf = (value: Json | undefined) =>
  value === undefined || typeof value === 'string' ? (value ?? '') : jsonText(value);

/** A variable or a placeholder is no secret, and is easier to get right when it can be seen. */
const masking = (path: KeyPath, text: string) =>
  holdsSecret(path, text) && !isReference(text)
    ? { type: 'password', autoComplete: 'new-password' }
    : { type: 'text', autoComplete: 'off' };

export function NameField({
  label,
  value,
  onChange,
}: {
  label: string;
  value: string;
  onChange: (name: string) => void;
}) {
  return (
    <Field label={label} hint="Lower-case letters, digits, - and _.">
      {(ids) => (
        <input
          {...ids}
          required
          pattern="[a-z0-9][a-z0-9_\-]*"
          autoComplete="off"
          autoCapitalize="none"
          value={value}
          onChange={({ target }) => onChange(target.value)}
        />
      )}
    </Field>
  );
}

export function TextInput({ draft, path, label, hint, placeholder, isOptional }: InputProps) {
  const text = textOf(draft.get(path));
  const stored = /^\{\{context\.(\w+)\}\}$/.exec(text)?.[1];
  const isStored = stored !== undefined && draft.get(['context', stored, 'stored']) !== undefined;
  const ofSecret = isStored
    ? 'It is in the encrypted store. Replace this text to change it.'
    : 'It goes to the encrypted store. To use it in CI as well, write a variable: ${NAME}.';
  return (
    <Field label={label} isOptional={isOptional} hint={hint ?? (holdsSecret(path, '') && ofSecret)}>
      {(ids) => (
        <input
          {...ids}
          {...masking(path, text)}
          required={!isOptional}
          spellCheck={false}
          placeholder={placeholder}
          value={text}
          onChange={({ target }) => draft.set(path, target.value || undefined)}
        />
      )}
    </Field>
  );
}

/** A list's texts, one to a line. Its other items cannot be written as lines, and stay as they are. */
export function LinesInput({ draft, path, label, hint, placeholder }: InputProps) {
  const items = asArray(draft.get(path));
  const [text, setText] = useState(() =>
    items
      .filter((item) => !isObject(item))
      .map(textOf)
      .join('\n'),
  );
  const change = (typed: string) => {
    const lines = typed
      .split('\n')
      .map((line) => line.trim())
      .filter(Boolean);
    setText(typed);
    const next = [...lines, ...items.filter(isObject)];
    draft.set(path, next.length > 0 ? next : undefined);
  };
  return (
    <Field label={label} isOptional hint={hint}>
      {(ids) => (
        <textarea
          {...ids}
          rows={Math.max(2, text.split('\n').length)}
          spellCheck={false}
          placeholder={placeholder}
          value={text}
          onChange={({ target }) => change(target.value)}
        />
      )}
    </Field>
  );
}

interface PairsProps extends Omit<InputProps, 'hint' | 'placeholder'> {
  /** What one entry is called. */
  noun: string;
  /** Where an entry is an object: the keys of it that are shown. */
  keys?: readonly string[];
  examples: readonly string[];
}

/** A map, an entry to a row. Rows are kept here, as two may share a name while one is being typed. */
export function PairsInput({ draft, path, label, noun, keys, examples, isOptional = true }: PairsProps) {
  const blank: [string, Json] = ['', keys ? {} : ''];
  const [rows, setRows] = useState(() => {
    const entries = Object.entries(asObject(draft.get(path)));
    return entries.length > 0 || isOptional ? entries : [blank];
  });
  const change = (next: [string, Json][]) => {
    const named = next.filter(([name]) => name !== '');
    setRows(next);
    draft.set(path, named.length > 0 ? Object.fromEntries(named) : undefined);
  };
  return (
    <fieldset className="field">
      <legend>
        {label} {isOptional && <span className="quiet small">optional</span>}
      </legend>
      {rows.map(([name, value], index) => {
        const put = (row: [string, Json]) => change(rows.with(index, row));
        const title = `${noun} ${index + 1}`;
        return (
          <div key={index} className="pair">
            <input
              aria-label={`Name of ${title}`}
              required
              placeholder={examples[0]}
              spellCheck={false}
              value={name}
              onChange={({ target }) => put([target.value, value])}
            />
            {(keys ?? [undefined]).map((key, column) => {
              const text = textOf(key === undefined ? value : asObject(value)[key]);
              const withText = (typed: string): Json =>
                key === undefined
                  ? typed
                  : Object.fromEntries(
                      Object.entries({ ...asObject(value), [key]: typed }).filter(([, held]) => held !== ''),
                    );
              return (
                <input
                  key={key ?? ''}
                  aria-label={`${key ?? 'Value'} of ${title}`}
                  {...masking([...path, name], key ? '' : text)}
                  placeholder={examples[column + 1]}
                  spellCheck={false}
                  value={text}
                  onChange={({ target }) => put([name, withText(target.value)])}
                />
              );
            })}
            <button
              type="button"
              className="plain"
              aria-label={`Remove ${title}`}
              onClick={() => change(rows.toSpliced(index, 1))}
            >
              <Icon name="close" />
            </button>
          </div>
        );
      })}
      <div>
        <button type="button" className="small" onClick={() => change([...rows, blank])}>
          <Icon name="plus" /> Add a {noun}
        </button>
      </div>
    </fieldset>
  );
}
