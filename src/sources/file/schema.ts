import { z } from 'zod';
import { InputError } from '../../model/errors.ts';
import { fillText, type Slot } from '../../text/placeholders.ts';
import { type Source, scopeOf } from '../source.ts';
import { captureFile } from './capture.ts';

function oneSegment(value: string, { written }: Slot): string {
  if (/[/\\]|^\.{0,2}$/.test(value)) throw new InputError(`the value of ${written} must be one name, without a slash`);
  return value;
}

export const fileSource = z.strictObject({ type: z.literal('file'), path: z.string().min(1) }).transform(
  ({ type, path }): Source => ({
    type,
    address: path,
    capture: (context) => captureFile(fillText(path, scopeOf(context), oneSegment), context),
    plan: (context) => [`read ${fillText(path, scopeOf(context), oneSegment)}`],
  }),
);
