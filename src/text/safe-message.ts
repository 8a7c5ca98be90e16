import { InputError, messageOf } from '../model/errors.ts';
import { redactMessage } from './redaction.ts';
import { type Secret } from './secrets.ts';
import { shorten, visible } from './visible.ts';

const LONGEST_ERROR = 1000;

/** An error as it may be shown and stored: one line, without secrets. */
export function safeMessage(error: unknown, { secrets }: { secrets: readonly Secret[] }): string {
  const text = error instanceof InputError ? error.message : `unexpected error: ${messageOf(error)}`;
  return visible(shorten(redactMessage(text, secrets), LONGEST_ERROR));
}
