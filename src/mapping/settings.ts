import { z } from 'zod';
import { messageOf } from '../model/errors.ts';
import { compile } from './evaluate.ts';

/** A JSONata expression in the config. It is parsed when the config is read, and run later. */
export const expression = z.string().superRefine((source, context) => {
  try {
    compile(source);
  } catch (error) {
    context.addIssue(`is not valid JSONata: ${messageOf(error)}`);
  }
});
