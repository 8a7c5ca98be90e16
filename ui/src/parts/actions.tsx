import { type ReactNode, useEffect, useId, useRef, useState } from 'react';
import { createPortal } from 'react-dom';
import { useAction } from '../api/queries.ts';
import { Failure } from './callout.tsx';
import { toast, toastFailure } from './toasts.tsx';

interface ButtonProps {
  children: ReactNode;
  className?: string | undefined;
  /** Where the visible text alone does not say what it acts on. */
  label?: string;
}

/** A busy button is not `disabled`, which would throw the keyboard's focus away. */
export function BusyButton({
  isBusy,
  onClick,
  className,
  label,
  children,
}: ButtonProps & { isBusy: boolean; onClick?: () => void }) {
  return (
    <button
      type={onClick ? 'button' : 'submit'}
      className={className}
      aria-label={label}
      aria-disabled={isBusy}
      onClick={(event) => (isBusy ? event.preventDefault() : onClick?.())}
    >
      {children}
    </button>
  );
}

/** Acts at once. `work` gives the words that say how it went. */
export function ActionButton({ work, ...button }: ButtonProps & { work: () => Promise<string> }) {
  const action = useAction(work);
  return (
    <BusyButton
      {...button}
      isBusy={action.isPending}
      onClick={() => void action.mutateAsync(undefined).then(toast, toastFailure)}
    />
  );
}

/** What was entered in a dialog's field of that name; undefined where it was left empty. */
export type Entered = (name: string) => string | undefined;

export interface Question {
  title: string;
  confirm: string;
  isDestructive?: boolean;
  body: ReactNode;
  work: (entered: Entered) => Promise<string>;
}

function Dialog({ question, onClose }: { question: Question; onClose: () => void }) {
  const { title, confirm, isDestructive, body, work } = question;
  const dialog = useRef<HTMLDialogElement>(null);
  const titleId = useId();
  const action = useAction(work);
  useEffect(() => dialog.current?.showModal(), []);
  const submit = async (form: FormData) => {
    const entered = (name: string) => {
      const value = form.get(name);
      return (typeof value === 'string' && value.trim()) || undefined;
    };
    toast(await action.mutateAsync(entered));
    dialog.current?.close();
  };
  return (
    <dialog ref={dialog} aria-labelledby={titleId} onClose={onClose}>
      <form
        className="stack"
        onSubmit={(event) => {
          event.preventDefault();
          event.stopPropagation();
          // A failure is shown below, with what was typed still in place, unless an update has taken the dialog away.
          submit(new FormData(event.currentTarget)).catch((error: Error) => {
            if (!dialog.current) toastFailure(error);
          });
        }}
      >
        <h2 id={titleId}>{title}</h2>
        {body}
        <Failure error={action.error} />
        <div className="actions end">
          <button type="button" onClick={() => dialog.current?.close()}>
            Cancel
          </button>
          <BusyButton isBusy={action.isPending} className={isDestructive ? 'destructive' : 'primary'}>
            {confirm}
          </BusyButton>
        </div>
      </form>
    </dialog>
  );
}

/** Asks first. The question is fixed as it opens, so a live update cannot change what the person agrees to. */
export function AskingButton({
  ask,
  className,
  label,
  isDisabled,
  children,
}: ButtonProps & { ask: () => Question; isDisabled?: boolean }) {
  const [question, setQuestion] = useState<Question>();
  return (
    <>
      <button
        type="button"
        className={className}
        aria-label={label}
        disabled={isDisabled}
        aria-haspopup="dialog"
        onClick={() => setQuestion(ask())}
      >
        {children}
      </button>
      {/* Outside the button's place, which may be in another form. */}
      {question && createPortal(<Dialog question={question} onClose={() => setQuestion(undefined)} />, document.body)}
    </>
  );
}

export function CopyButton({ text, children }: { text: string; children: string }) {
  const copy = async () => {
    // Browsers offer the clipboard only on localhost and over HTTPS.
    if (!isSecureContext) throw new Error(`This browser cannot copy here. Select it yourself: ${text}`);
    await navigator.clipboard.writeText(text);
    toast('Copied');
  };
  return (
    <button type="button" onClick={() => void copy().catch(toastFailure)}>
      {children}
    </button>
  );
}
