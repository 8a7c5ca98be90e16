import { createHash, timingSafeEqual } from 'node:crypto';
import { isIP } from 'node:net';
import { fastifyCookie } from '@fastify/cookie';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { getOrInsert } from '../collections/maps.ts';
import { basePathOf, baseUrlOf, type Runtime } from '../daemon/runtime.ts';
import type { Caller, Role } from '../model/access.ts';
import { FIRST_ADMIN } from '../store/tokens.ts';
import { ApiError } from './errors.ts';
import { Revocations } from './revocations.ts';

declare module 'fastify' {
  interface FastifyRequest {
    /** Set on every route of the API before its handler runs. */
    caller: Caller;
  }
}

const COOKIE_DAYS = 30;
const MOST_WRONG_TOKENS = 10;
const GUESS_WINDOW_MS = 60_000;

const digest = (text: string) => createHash('sha256').update(text).digest();

export const isSameSecret = (offered: string, expected: string): boolean =>
  offered !== '' && timingSafeEqual(digest(offered), digest(expected));

/** Cookies are shared by all ports of a host, so each daemon names its own. */
const cookieName = (request: FastifyRequest) => `driftmend_${request.socket.localPort}`;

function tokenOf(request: FastifyRequest): string | undefined {
  const { authorization } = request.headers;
  return authorization === undefined
    ? fastifyCookie.parse(request.headers.cookie ?? '')[cookieName(request)]
    : /^Bearer +(.+)$/i.exec(authorization)?.[1];
}

/** A page can point its own name at this machine, but it cannot be served from an address or from `localhost`. */
export function isKnownHost(host: string, { url, allowedHosts = [] }: Runtime['config']['server']): boolean {
  const name = URL.parse(`http://${host}`)?.hostname ?? '';
  const known = ['localhost', ...allowedHosts, ...(url ? [new URL(url).hostname] : [])];
  return isIP(name.replace(/^\[|\]$/g, '')) !== 0 || known.some((each) => each.toLowerCase() === name);
}

/** Decides who may use the API. */
export class Access {
  readonly revocations: Revocations;
  readonly #runtime: Runtime;
  readonly #adminToken: () => string;
  /** By address. Different tokens are counted, so that a client with one stale token locks nobody out. */
  readonly #guesses = new Map<string, Set<string>>();
  #guessesSince = 0;

  constructor(runtime: Runtime, adminToken: () => string) {
    this.revocations = new Revocations(runtime);
    this.#runtime = runtime;
    this.#adminToken = adminToken;
  }

  /** Trades a token for the cookie. Says whether it was a valid one. */
  async signIn(request: FastifyRequest, reply: FastifyReply, offered: string): Promise<boolean> {
    if (!(await this.#callerOf(offered, request))) return false;
    this.#setCookie(request, reply, offered);
    return true;
  }

  /** Trades the token of a request that has been let in for the cookie. */
  keepSignedIn(request: FastifyRequest, reply: FastifyReply): void {
    this.#setCookie(request, reply, tokenOf(request) ?? '');
  }

  signOut(request: FastifyRequest, reply: FastifyReply): void {
    this.#setCookie(request, reply, '');
  }

  /** For MCP clients. No page of ours calls these routes, so a cookie does not open them, and no other origin may. */
  requireBearer(request: FastifyRequest, roles: readonly Role[]): Promise<Caller> {
    if (!this.#isOwnOrigin(request))
      throw new ApiError(403, 'foreign_origin', 'Requests from another origin are refused');
    if (request.headers.authorization === undefined)
      throw new ApiError(401, 'unauthorized', 'This needs a token: send "Authorization: Bearer"');
    return this.require(request, roles);
  }

  async require(request: FastifyRequest, roles?: readonly Role[]): Promise<Caller> {
    const { authorization } = request.headers;
    const offered = tokenOf(request);
    const caller = offered ? await this.#callerOf(offered, request) : undefined;
    if (!caller)
      throw new ApiError(
        401,
        'unauthorized',
        'This needs a valid token: send "Authorization: Bearer", or open /?token=… once',
      );
    // A page on another port of this host is the same site, and its requests would carry the cookie.
    if (authorization === undefined && !this.#isOwnOrigin(request))
      throw new ApiError(403, 'foreign_origin', 'Requests from another origin are refused');
    if (roles && !roles.includes(caller.role))
      throw new ApiError(
        403,
        'forbidden',
        `This needs the role ${roles.join(' or ')}, and the token ${caller.name} has ${caller.role}`,
      );
    return caller;
  }

  #isOwnOrigin({ headers: { origin }, host }: FastifyRequest): boolean {
    return (
      origin === undefined || URL.parse(origin)?.host === host || origin === URL.parse(baseUrlOf(this.#runtime))?.origin
    );
  }

  #setCookie(request: FastifyRequest, reply: FastifyReply, token: string): void {
    const secure = baseUrlOf(this.#runtime).startsWith('https:') || request.protocol === 'https';
    const cookie = fastifyCookie.serialize(cookieName(request), token, {
      httpOnly: true,
      sameSite: 'strict',
      secure,
      path: basePathOf(this.#runtime) || '/',
      maxAge: token === '' ? 0 : COOKIE_DAYS * 86_400,
    });
    reply.header('set-cookie', cookie);
  }

  async #callerOf(offered: string, { ip }: FastifyRequest): Promise<Caller | undefined> {
    if (Math.abs(Date.now() - this.#guessesSince) > GUESS_WINDOW_MS) this.#guesses.clear();
    if (this.#guesses.size === 0) this.#guessesSince = Date.now();
    // A stored token cannot be guessed, so those keep working; only the first admin's may be a weak one.
    const stored = await this.#runtime.store.tokens.callerOf(offered, new Date());
    if (stored) return stored;
    if ((this.#guesses.get(ip)?.size ?? 0) >= MOST_WRONG_TOKENS)
      throw new ApiError(429, 'too_many_attempts', 'Too many wrong tokens came from this address. Wait a minute');
    if (isSameSecret(offered, this.#adminToken())) return { name: FIRST_ADMIN, role: 'admin' };
    getOrInsert(this.#guesses, ip, () => new Set()).add(digest(offered).toString('hex'));
    return undefined;
  }
}
