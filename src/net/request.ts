import { InputError } from '../model/errors.ts';
import type { Limits } from '../model/limits.ts';
import { displayUrl } from '../text/secrets.ts';

/** PEM texts. */
export interface TlsMaterial {
  ca?: string;
  cert?: string;
  key?: string;
  passphrase?: string;
}

export interface HttpRequest {
  url: URL;
  method?: string;
  /** The user's headers. They may hold credentials, so only the home origin gets them. */
  headers?: Readonly<Record<string, string>>;
  /** Credentials in the query, likewise. */
  secretQuery?: readonly [string, string][];
  /** Headers that are safe to send anywhere. */
  openHeaders?: Readonly<Record<string, string>>;
  body?: string | Uint8Array;
  /** The address that the user configured, where `url` came from the vendor. */
  home?: URL;
  allow?: readonly string[];
  /** OAuth discovery gave the address, so it may also be any public host over HTTPS. */
  isDiscovered?: boolean;
  tls?: TlsMaterial;
  followRedirects?: boolean;
  /** The `name=value` pairs that the redirects so far have set, by origin. */
  cookies?: ReadonlyMap<string, readonly string[]>;
  /** Sees each redirect on the way. */
  onRedirect?: (answer: HttpAnswer) => void;
  /** Whether sending it twice does no harm. By default GET, HEAD and OPTIONS are safe. */
  isSafe?: boolean;
  /** Never retried, and refused at once while the vendor's rate limit is used up. */
  isInteractive?: boolean | undefined;
  limits: Limits;
  /** The limit on the body's size; or that only the headers are wanted. */
  sizeLimit: 'documentMegabytes' | 'responseMegabytes' | 'no-body';
  signal: AbortSignal;
}

export interface HttpAnswer {
  /** Where the answer came from, after redirects. */
  url: URL;
  status: number;
  headers: Record<string, string[]>;
}

export interface HttpResponse extends HttpAnswer {
  bytes: Uint8Array;
}

export const SAFE_METHODS = new Set(['GET', 'HEAD', 'OPTIONS', 'QUERY']);

export const isSuccess = ({ status }: HttpAnswer): boolean => status >= 200 && status < 300;

export const mediaTypeOf = ({ headers }: HttpAnswer): string | undefined =>
  headers['content-type']?.[0]?.split(';')[0]?.trim().toLowerCase();

export const charsetOf = ({ headers }: HttpAnswer): string | undefined =>
  /;\s*charset="?([\w.:-]+)/i.exec(headers['content-type']?.[0] ?? '')?.[1];

export function parseHttpUrl(text: string): URL {
  if (/^https?:\/\//i.test(text) && URL.canParse(text)) return new URL(text);
  throw new InputError(`"${displayUrl(text)}" is not an http:// or https:// URL`);
}
