import type { Json } from '../model/json.ts';
import { DEFAULT_LIMITS } from '../model/limits.ts';
import { parseJson } from '../text/parse.ts';
import { redactContract, type Secret } from '../text/secrets.ts';
import { stringifyJson } from '../text/stringify.ts';

/** A vendor may echo the account's credentials, which a caller of the gateway must never get. */
export async function withoutCredentials(value: Json, secrets: readonly Secret[]): Promise<Json> {
  if (!secrets.some(({ isCredential }) => isCredential)) return value;
  const text = stringifyJson(value);
  const redacted = redactContract(text, secrets);
  return redacted === text ? value : parseJson(redacted, 'the result', DEFAULT_LIMITS);
}
