import { z } from 'zod';
import { authSchema } from './auth/settings.ts';
import { headerMap, scalarText } from './settings.ts';

const tls = z
  .strictObject({
    ca: z.string().optional(),
    cert: z.string().optional(),
    key: z.string().optional(),
    passphrase: scalarText.optional(),
  })
  .refine(({ cert, key }) => (cert === undefined) === (key === undefined), 'needs both cert and key, or neither');

/** The config keys that every source with a URL has. */
export const CONNECTION = {
  headers: headerMap.optional(),
  auth: authSchema.optional(),
  tls: tls.optional(),
  allow: z.array(z.string().min(1)).optional(),
};
