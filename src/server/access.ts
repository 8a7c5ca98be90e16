import { createHash, timingSafeEqual } from 'node:crypto';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { ApiError } from './errors.ts';

const COOKIE_DAYS = 30;

const digest = (text: string) => createHash('sha256').update(text).digest();

export const isSameSecret = (offered: string, expected: string): boolean =>
  offered !== '' && timingSafeEqual(digest(offered), digest(expected));

/** Cookies are shared by all ports of a host, so each daemon names its own. */
const cookieName = (request: FastifyRequest) => `driftmend_${request.socket.localPort}`;

/** Decides who may use the API. */
export class Access {
  readonly #token: () => string;

  constructor(token: () => string) {
    this.#token = token;
  }

  #isToken(offered: string | undefined): offered is string {
    return isSameSecret(offered ?? '', this.#token());
  }

  /** Trades a token for the cookie. Says whether it was the right one. */
  signIn(request: FastifyRequest, reply: FastifyReply, offered: string): boolean {
    if (!this.#isToken(offered)) return false;
    reply.setCookie(cookieName(request), offered, {
      httpOnly: true,
      sameSite: 'strict',
      secure: 'auto',
      path: '/',
      maxAge: COOKIE_DAYS * 86_400,
    });
    return true;
  }

  require(request: FastifyRequest): void {
    const { authorization, origin } = request.headers;
    if (this.#isToken(/^Bearer +(.+)$/i.exec(authorization ?? '')?.[1])) return;
    if (authorization !== undefined || !this.#isToken(request.cookies[cookieName(request)])) {
      throw new ApiError(
        401,
        'unauthorized',
        'This needs a token: send "Authorization: Bearer", or open /?token=… once',
      );
    }
    // A page on another port of this host is the same site, and its requests would carry the cookie.
    if (origin !== undefined && URL.parse(origin)?.host !== request.host)
      throw new ApiError(403, 'foreign_origin', 'Requests from another origin are refused');
  }
}
