import { z } from 'zod';
import type { Source } from '../source.ts';
import { captureFile } from './capture.ts';

export const fileSource = z
  .strictObject({ type: z.literal('file'), path: z.string().min(1) })
  .transform(({ type, path }): Source => ({ type, address: path, capture: (context) => captureFile(path, context) }));
