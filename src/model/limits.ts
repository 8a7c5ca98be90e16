import { InputError } from './errors.ts';

export interface Limits {
  documentMegabytes: number;
  responseMegabytes: number;
  depth: number;
  captureSeconds: number;
  pages: number;
  mappingSeconds: number;
}

export const DEFAULT_LIMITS: Limits = {
  documentMegabytes: 256,
  responseMegabytes: 16,
  depth: 500,
  captureSeconds: 60,
  pages: 1000,
  mappingSeconds: 5,
};

export const MEGABYTE = 1024 * 1024;

const UNITS: Record<keyof Limits, string> = {
  documentMegabytes: 'MB',
  responseMegabytes: 'MB',
  depth: 'levels',
  captureSeconds: 's',
  pages: 'pages',
  mappingSeconds: 's',
};

export function limitError(what: string, limit: keyof Limits, limits: Limits): InputError {
  return new InputError(`${what} is past the limit of ${limits[limit]} ${UNITS[limit]} (limits.${limit})`);
}
