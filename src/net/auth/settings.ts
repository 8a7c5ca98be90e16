import { z } from 'zod';
import { httpUrl, scalarText } from '../settings.ts';
import { HEADER_NAME } from '../templates.ts';

const scope = z.union([z.string(), z.array(z.string()).transform((scopes) => scopes.join(' '))]).optional();

const tokenEndpoint = {
  tokenUrl: httpUrl,
  scope,
  /** Further form fields, such as `audience`. */
  params: z.record(z.string(), scalarText).default({}),
  clientId: scalarText.optional(),
  clientSecret: scalarText.optional(),
  clientAuth: z.enum(['basic', 'body']).default('basic'),
};

/** The ways to authenticate that every HTTP source has. */
export const AUTH_TYPES = [
  z.strictObject({
    type: z.literal('header'),
    name: z.string().regex(HEADER_NAME, 'is not a valid header name'),
    value: scalarText,
  }),
  z.strictObject({ type: z.literal('query'), name: z.string().min(1), value: scalarText }),
  z.strictObject({ type: z.literal('basic'), username: scalarText, password: scalarText.default('') }),
  z.strictObject({ type: z.literal('bearer'), token: scalarText }),
  z.strictObject({ type: z.literal('client_credentials'), ...tokenEndpoint, clientId: scalarText }),
  z.strictObject({
    type: z.literal('refresh_token'),
    ...tokenEndpoint,
    refreshToken: scalarText,
    rotates: z.boolean().default(true),
  }),
  z.strictObject({
    type: z.literal('jwt_bearer'),
    ...tokenEndpoint,
    /** PEM, or the path of a file that holds it. */
    privateKey: z.string(),
    algorithm: z.enum(['RS256', 'RS384', 'RS512', 'PS256', 'ES256', 'ES384', 'EdDSA']).default('RS256'),
    keyId: scalarText.optional(),
    issuer: scalarText,
    subject: scalarText.optional(),
    audience: z.string().optional(),
    claims: z.record(z.string(), scalarText).default({}),
  }),
] as const;

export const authSchema = z.discriminatedUnion('type', AUTH_TYPES);

/** A login in the user's browser, whose endpoints are discovered. */
export const loginSchema = z
  .strictObject({
    type: z.literal('oauth'),
    clientId: scalarText.optional(),
    clientSecret: scalarText.optional(),
    scope,
  })
  .refine(
    ({ clientId, clientSecret }) => clientId !== undefined || clientSecret === undefined,
    'has a clientSecret, and so needs a clientId',
  );

export type LoginSettings = z.output<typeof loginSchema>;
export type AuthSettings = z.output<typeof authSchema>;
export type OAuthSettings = Extract<AuthSettings, { tokenUrl: string }>;
