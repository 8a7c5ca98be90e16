import { ENTRY, ITEM, type Step } from '../../model/change.ts';
import type { Json } from '../../model/json.ts';

/** In a baseline, a list stands for each item and an object for each value of a map. */
export const storedStep = (step: Step): Json => (step === ITEM ? [] : step === ENTRY ? {} : step);

export const stepOf = (stored: Json): Step =>
  typeof stored === 'string' ? stored : Array.isArray(stored) ? ITEM : ENTRY;
