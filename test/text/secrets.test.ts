import { describe, expect, it } from 'vitest';
import { redactData, redactMessage } from '../../src/text/redaction.ts';
import { credential } from '../../src/text/secrets.ts';

describe.each([
  ['a message', redactMessage],
  ['a contract', redactData],
])('in %s', (_, redact) => {
  it.each(['Bearer', 'Basic', 'token'])('a credential after "%s" is hidden with that word or without', (scheme) => {
    const secrets = credential(`${scheme} abc123def456`);
    expect(redact(`got ${scheme} abc123def456.`, secrets)).toBe('got REDACTED.');
    expect(redact(`abc123def456 is no valid ${scheme}`, secrets)).toBe(`REDACTED is no valid ${scheme}`);
  });
});
