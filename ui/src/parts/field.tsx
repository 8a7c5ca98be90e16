import { type ReactNode, useId } from 'react';
import { DAY_MS, dayOf } from '../../../src/model/days.ts';

interface FieldProps {
  label: string;
  hint?: ReactNode;
  problem?: string | undefined;
  isOptional?: boolean | undefined;
  /** Gets the attributes that tie a control to its label and hint. */
  children: (ids: { id: string; 'aria-describedby'?: string; 'aria-invalid'?: boolean }) => ReactNode;
}

export function Field({ label, hint, problem, isOptional, children }: FieldProps) {
  const id = useId();
  const below = problem ?? hint;
  return (
    <div className="field">
      <div>
        <label htmlFor={id}>{label}</label> {isOptional && <span className="quiet small">optional</span>}
      </div>
      {children({ id, ...(below && { 'aria-describedby': `${id}-hint` }), ...(problem && { 'aria-invalid': true }) })}
      {below && (
        <p id={`${id}-hint`} className={problem ? 'small problem' : 'small quiet'}>
          {below}
        </p>
      )}
    </div>
  );
}

export function NoteField({ startsAs = '' }) {
  return (
    <Field label="Note" isOptional hint="It goes into the audit log with your name.">
      {(ids) => <input {...ids} name="note" autoComplete="off" defaultValue={startsAs} />}
    </Field>
  );
}

export function ReasonField() {
  return <Field label="Reason">{(ids) => <input {...ids} name="reason" autoComplete="off" required />}</Field>;
}

const inDays = (days: number) => dayOf(new Date(Date.now() + days * DAY_MS));

export function UntilField({ isOptional = false }) {
  return (
    <Field label="Until" isOptional={isOptional} hint="The last day on which it holds, in UTC.">
      {(ids) => (
        <input
          {...ids}
          name="until"
          type="date"
          min={inDays(0)}
          required={!isOptional}
          defaultValue={isOptional ? '' : inDays(7)}
        />
      )}
    </Field>
  );
}
