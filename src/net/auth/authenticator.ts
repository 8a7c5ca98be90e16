import { fillText } from '../../text/placeholders.ts';
import type { ConnectionContext } from '../context.ts';
import type { TlsMaterial } from '../request.ts';
import { checkedHeader } from '../templates.ts';
import { TokenSource } from './oauth.ts';
import type { AuthSettings } from './settings.ts';

export interface Credentials {
  headers: Record<string, string>;
  secretQuery: [string, string][];
}

export interface Authenticator {
  /** With `refused`, gives others than those, if it can get any. */
  credentials(refused?: Credentials): Promise<Credentials>;
}

const inHeader = (name: string, value: string): Credentials => ({
  headers: Object.fromEntries([checkedHeader(name, value)]),
  secretQuery: [],
});

/** An authenticator over a supply of access tokens. */
export function bearerAuthenticator(token: (refused?: string) => Promise<string>): Authenticator {
  return {
    credentials: async (refused) =>
      inHeader('authorization', `Bearer ${await token(refused?.headers.authorization?.slice('Bearer '.length))}`),
  };
}

function fixedCredentials(
  settings: Exclude<AuthSettings, { tokenUrl: string }> | undefined,
  { values, hide }: ConnectionContext,
): Credentials {
  const fill = (template: string) => fillText(template, { values: { context: values } });
  const secret = (value: string) => {
    hide(value);
    return value;
  };
  if (!settings) return { headers: {}, secretQuery: [] };
  if (settings.type === 'query') return { headers: {}, secretQuery: [[settings.name, secret(fill(settings.value))]] };
  if (settings.type === 'header') return inHeader(settings.name, secret(fill(settings.value)));
  if (settings.type === 'bearer') return inHeader('authorization', `Bearer ${secret(fill(settings.token))}`);
  const [username, password] = [fill(settings.username), fill(settings.password)];
  // Some vendors take their key as the user name, with a dummy password or none.
  secret(password.length > 1 ? password : username);
  return inHeader('authorization', `Basic ${secret(Buffer.from(`${username}:${password}`).toString('base64'))}`);
}

export function authenticatorFor(
  settings: AuthSettings | undefined,
  context: ConnectionContext,
  tls: TlsMaterial | undefined,
): Authenticator {
  if (settings && 'tokenUrl' in settings) {
    const tokens = new TokenSource(settings, context, tls);
    return bearerAuthenticator((refused) => tokens.token(refused));
  }
  const credentials = fixedCredentials(settings, context);
  return { credentials: () => Promise.resolve(credentials) };
}
