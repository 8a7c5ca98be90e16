import { InputError } from '../../model/errors.ts';
import { asObject, isObject, type Json } from '../../model/json.ts';
import { stringifyJson } from '../../text/stringify.ts';
import { shorten } from '../../text/visible.ts';

export const ERROR_MEANINGS = ['error', 'error-if-alone', 'data'] as const;

/** One way in which a body with a success status can say that the request failed. */
export interface ErrorSign {
  /** A path from the top of the body, or from inside XML's root element. Letter case and the `@` of an attribute do not matter. */
  field: string;
  /** Without it, any value counts that is not empty, zero or false. */
  equals?: string | undefined;
  /** Another field that the body must have. */
  beside?: string | undefined;
  /** `error-if-alone`: only where the body has no data beside it. `data`: no row for this field applies. */
  means: (typeof ERROR_MEANINGS)[number];
}

const ERROR_SIGNS: readonly ErrorSign[] = [
  { field: 'ok', equals: 'false', means: 'error' },
  { field: 'success', equals: 'false', means: 'error' },
  { field: 'stat', equals: 'fail', means: 'error' },
  { field: 'error', beside: 'jsonrpc', means: 'error' },
  { field: 'Body.Fault', means: 'error' },
  ...[
    'error',
    'errors',
    'errorResponse',
    'errorMessage',
    'error_message',
    'errorCode',
    'error_code',
    'errcode',
    'fault',
  ].map((field): ErrorSign => ({ field, means: 'error-if-alone' })),
  ...['error', 'fail', 'failed', 'failure'].flatMap((equals) =>
    ['status', 'result'].map((field): ErrorSign => ({ field, equals, means: 'error-if-alone' })),
  ),
];

/** The keys that an envelope has whether or not there is data in it. */
const ENVELOPE =
  /err|fault|status|code$|m(?:e)?s(?:sa)?ge?s?$|description|detail|reason|request|trace|correlation|time|^date$|version|^meta|extensions|documentation|^(?:ok|success|result|type|title|path|links|jsonapi|warnings?|count|total|page)$/i;
const LONGEST_QUOTE = 300;

const plainName = (key: string) => key.replace(/^@/, '').toLowerCase();

function valueAt(holder: Json | undefined, path: string): Json | undefined {
  return path
    .split('.')
    .reduce(
      (value, name) => Object.entries(asObject(value)).find(([key]) => plainName(key) === plainName(name))?.[1],
      holder,
    );
}

function isEmpty(value: Json | undefined): boolean {
  if (typeof value === 'object' && value !== null) return Object.values(value).every(isEmpty);
  return !value || value === '0' || value === 'false';
}

function hasData(holder: Json, { field }: ErrorSign): boolean {
  const isEnvelope = (key: string, value: Json) =>
    plainName(key) === plainName(field.split('.')[0] ?? '') ||
    (ENVELOPE.test(plainName(key)) &&
      (typeof value !== 'object' || /err|^meta|extensions|links|detail|warning/i.test(key)));
  return Object.entries(asObject(holder)).some(([key, value]) => !isEnvelope(key, value) && !isEmpty(value));
}

function shows(holder: Json, sign: ErrorSign): boolean {
  const value = valueAt(holder, sign.field);
  if (value === undefined || (sign.beside !== undefined && valueAt(holder, sign.beside) === undefined)) return false;
  if (
    sign.equals === undefined
      ? isEmpty(value)
      : typeof value === 'object' || `${value}`.toLowerCase() !== sign.equals.toLowerCase()
  )
    return false;
  return sign.means !== 'error-if-alone' || !hasData(holder, sign);
}

/** Throws where a body says that its request failed. */
export function refuseErrorBody(
  body: Json | undefined,
  name: string,
  isXml: boolean,
  ownSigns: readonly ErrorSign[] = [],
): void {
  if (!isObject(body)) return;
  const holders = [body, ...(isXml ? Object.values(body) : [])];
  const exempt = new Set(ownSigns.filter(({ means }) => means === 'data').map(({ field }) => plainName(field)));
  for (const sign of [...ownSigns, ...ERROR_SIGNS]) {
    const holder = exempt.has(plainName(sign.field)) ? undefined : holders.find((each) => shows(each, sign));
    if (holder === undefined) continue;
    // Only what describes the failure is quoted: the rest may be a person's data.
    const told = Object.entries(asObject(holder)).filter(
      ([key]) => plainName(key) === plainName(sign.field.split('.')[0] ?? '') || /err|message|msg|reason/i.test(key),
    );
    throw new InputError(
      `${name} has a success status, but its body is an error: ${shorten(stringifyJson(Object.fromEntries(told)), LONGEST_QUOTE)}. ` +
        `If that is ordinary data, give the target "errors: [{ field: ${sign.field}, means: data }]"`,
    );
  }
}
