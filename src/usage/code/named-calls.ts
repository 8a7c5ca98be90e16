import { groupBy, once } from '../../collections/maps.ts';
import { wordsOf } from '../../text/similarity.ts';
import type { Subject } from '../declarations.ts';
import type { CodeIndex } from './index.ts';
import type { Call } from './routes.ts';
import { CALL } from './tokens.ts';

/** Agents know a tool by a longer name, such as `mcp__files__read_file`. */
const AFTER_SERVER_NAME = /(?<=[a-z\d]__)(?!\w*__)[a-z][\w-]*/gi;
const HANDLES_EVENTS = /hook|event/i;

const callAt = ({ tokens }: CodeIndex, subject: Subject, token: number, isSure: boolean): Call => ({
  subject,
  file: tokens.fileOf(token),
  offset: tokens.startOf(token),
  isSure,
});

/** Whether a token is all that is between two quotes. */
function isWholeString(index: CodeIndex, token: number): boolean {
  const { tokens } = index;
  const text = index.files[tokens.fileOf(token)]?.text ?? '';
  return /^(["'`])\1$/.test(text.charAt(tokens.startOf(token) - 1) + text.charAt(tokens.endOf(token)));
}

/** Outside quotes the lexer takes `create-issue` for two names, as in a list of allowed tools in YAML or a prompt. */
function unquotedMentions({ files }: CodeIndex, name: string): Omit<Call, 'subject' | 'isSure'>[] {
  if (!/[^\w]/.test(name)) return [];
  return files.flatMap(({ text }, file) => (text.includes(name) ? { file, offset: text.indexOf(name) } : []));
}

/** A tool is used where its name is. A name of one word, such as `search`, counts only as a string or as a call. */
export function callsOfTools(index: CodeIndex, subjects: readonly Subject[]): Call[] {
  const prefixed = once(() =>
    index.files.flatMap(({ text }, file) =>
      [...text.matchAll(AFTER_SERVER_NAME)].map(({ 0: name, index: offset }) => ({ file, offset, name })),
    ),
  );
  return subjects.flatMap((subject) => {
    if (!subject.address || !('tool' in subject.address)) return [];
    const { tool } = subject.address;
    const isTelling = (token: number) => wordsOf(tool).length > 1 || isWholeString(index, token);
    const inCode = index.named(tool).filter((token) => isTelling(token) || index.tokens.is(token, CALL));
    const elsewhere = [
      ...prefixed().filter(({ name }) => name === tool),
      ...(inCode.length > 0 ? [] : unquotedMentions(index, tool)),
    ];
    return [
      ...inCode.map((token) => callAt(index, subject, token, isTelling(token))),
      ...elsewhere.map(({ file, offset }) => ({ subject, file, offset, isSure: true })),
    ];
  });
}

/** A webhook is handled where its name is. A handler may also name only the event, and tell its actions apart later. */
export function handlersOfWebhooks(index: CodeIndex, subjects: readonly Subject[]): Call[] {
  const webhooks = subjects.flatMap((subject) =>
    subject.address && 'webhook' in subject.address ? { subject, name: subject.address.webhook } : [],
  );
  const isInHandler = (token: number) =>
    isWholeString(index, token) && HANDLES_EVENTS.test(index.files[index.tokens.fileOf(token)]?.text ?? '');
  const eventOf = (name: string) => name.replace(/[-.][a-z_]+$/, '');
  return groupBy(webhooks, ({ name }) => eventOf(name)).flatMap((actions) =>
    actions.flatMap(({ subject, name }) => {
      const isTelling = wordsOf(name).length > 1;
      const byName = index.named(name).filter((token) => isTelling || isInHandler(token));
      const byEvent = actions.length > 1 ? index.named(eventOf(name)).filter(isInHandler) : [];
      return [
        ...byName.map((token) => callAt(index, subject, token, isTelling)),
        ...byEvent.map((token) => callAt(index, subject, token, false)),
      ];
    }),
  );
}
