import { expect, it } from 'vitest';
import { mayHoldSecret, redactData, redactJson, redactMessage } from '../../src/text/redaction.ts';
import { credential } from '../../src/text/secrets.ts';
import { resolveVariables } from '../../src/workspace/variables.ts';

const KEY = 'p@ss/W0rd+"9 é&z';
const everyCharacterEscaped = Array.from(KEY, (each) => `\\u${each.charCodeAt(0).toString(16).padStart(4, '0')}`).join(
  '',
);

it.each([
  ['as it is', KEY],
  ['in JSON', JSON.stringify(KEY).slice(1, -1).replace('/', '\\/')],
  ['in JSON within JSON', JSON.stringify(JSON.stringify(KEY)).slice(3, -3)],
  ['with every character escaped', everyCharacterEscaped],
  ['percent-encoded', encodeURIComponent(KEY)],
  ['percent-encoded in lower case', encodeURIComponent(KEY).replace(/%../g, (each) => each.toLowerCase())],
  ['percent-encoded twice', encodeURIComponent(encodeURIComponent(KEY))],
  ['in a form', new URLSearchParams({ k: KEY }).toString().slice(2)],
  ['in HTML', KEY.replace('&', '&amp;').replace('"', '&#34;').replace('/', '&#x2F;')],
])('takes out a secret %s', (_, echo) => {
  const [secret] = credential(KEY);
  expect(redactData(`<${echo}>`, [secret])).toBe('<REDACTED>');
  expect([echo, 'W0rd'].map((text) => mayHoldSecret(Buffer.from(text), secret))).toEqual([true, false]);
});

it.each(['', 'a:', 'user:', 'bob:'])('takes it out of base64, after "%s"', (lead) => {
  for (const encoding of ['base64', 'base64url'] as const)
    expect(redactData(Buffer.from(lead + KEY).toString(encoding), credential(KEY))).toMatch(/^.{0,8}REDACTED.{0,3}$/);
});

it('takes out a private key, line breaks and all', () => {
  const pem = Array.from({ length: 50 }, (_, line) => `${line}Abc/`.repeat(12)).join('\n');
  expect(redactData(JSON.stringify(pem), credential(pem))).toMatch(/^"(?:REDACTED)+"$/);
});

const secretsOf = (settings, environment = {}) => resolveVariables(settings, environment).secrets;

// biome-ignore format: a table
it.each([
  ['a URL of any scheme', { args: ['mongodb+srv://app:s3cr%40t-word@db/x'] }, 's3cr@t-word'],
  ['a URL in a variable of any name', { args: ['${A}'] }, 'inside-a-url-1'],
  ['a connection string', { env: { DB: 'Server=db;Password=semi-colon-1;Pooling=true' } }, 'semi-colon-1'],
  ['an assignment in an argument', { args: ['-e', 'API_TOKEN=assigned-1'] }, 'assigned-1'],
  ['an assignment after a flag', { args: ['--env=API_TOKEN=assigned-2'] }, 'assigned-2'],
  ['a header in an argument', { args: ['--header', 'Authorization: Bearer in-a-header'] }, 'in-a-header'],
  ['JSON in an argument', { args: ['{"apiKey": "in-some-json"}'] }, 'in-some-json'],
  ['one cookie of several', { headers: { Cookie: 'lang=en; sid=cookie4711' } }, 'cookie4711'],
  ['a Basic header', { headers: { Authorization: `Basic ${btoa('me:the-password')}` } }, 'the-password'],
  ['auth, whatever it is called', { auth: { type: 'header', name: 'X-Acme', value: 'some_words' } }, 'some_words'],
  ['a key that does not read as words', { query: { stripe_key: 'a8f3k2m9q1' } }, 'a8f3k2m9q1'],
])('knows the credential in %s', (_, settings, echo) => {
  expect(redactData(echo, secretsOf(settings, { A: 'redis://:inside-a-url-1@cache' }))).toBe('REDACTED');
});

it.each([
  [{ query: { sort_key: 'created_at' } }, 'created_at'],
  [{ query: { session: '2031-03-04' } }, '2031-03-04'],
  [{ url: 'https://vendor.example/?partition_key=customerId' }, 'customerId'],
  [{ env: { DB_PASSWORD: 'postgres' } }, 'image: postgres:16'],
  [{ headers: { Cookie: 'theme=dark-blue' } }, 'dark-blue'],
  [{ context: { tenant: '${A}' } }, '7c9e6679-7425-40de'],
])('with %j, data keeps %s', (settings, text) => {
  const value = { [text]: [text] };
  expect(redactJson(value, secretsOf(settings, { A: '7c9e6679-7425-40de' }))).toBe(value);
});

it('a message hides even a plain word', () => {
  expect(redactMessage('refused postgres', secretsOf({ env: { DB_PASSWORD: 'postgres' } }))).toBe('refused REDACTED');
});
