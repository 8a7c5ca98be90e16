import type { Environment } from '../model/environment.ts';
import { InputError } from '../model/errors.ts';
import { SEVERITIES, type Severity } from '../model/finding.ts';
import { credentialsIn, credentialsNamed, type Secret } from '../text/secrets.ts';

/** A flag wins over a variable, and a variable over the config file. */
export function failOnOf(flag: Severity | undefined, environment: Environment, configured?: Severity): Severity {
  const chosen = flag ?? (environment.DRIFTMEND_FAIL_ON || configured) ?? 'warning';
  const severity = SEVERITIES.find((each) => each === chosen);
  if (!severity) throw new InputError(`DRIFTMEND_FAIL_ON must be one of ${SEVERITIES.join(', ')}`);
  return severity;
}

/** Reads repeated flags such as `--header "Name: value"` and `--env NAME=value`. */
export function pairsOf(flag: string, separator: ':' | '=', written: readonly string[] = []): Record<string, string> {
  return Object.fromEntries(
    written.map((pair) => {
      const at = pair.indexOf(separator);
      if (at < 1) throw new InputError(`${flag} takes NAME${separator}VALUE`);
      return [pair.slice(0, at).trim(), pair.slice(at + 1).trim()];
    }),
  );
}

export function secretsOfFlags(sources: readonly string[], headers: Record<string, string>): Secret[] {
  return [
    ...sources.flatMap((source) => credentialsIn(source)),
    ...Object.entries(headers).flatMap(([name, value]) => credentialsNamed(name, value)),
  ];
}

export function sunsetWithinOf(flag: string | undefined, environment: Environment, configured = 30): number {
  const chosen = flag ?? (environment.DRIFTMEND_SUNSET_WITHIN || `${configured}`);
  if (!/^\d+d?$/.test(chosen)) throw new InputError('--sunset-within takes a number of days');
  return Number.parseInt(chosen, 10);
}
