import { createRequire } from 'node:module';

const require = createRequire(import.meta.url);

/** Libraries that synchronous code needs only at times. Imported, they would add 120 ms to every `check`. */
export const loadJsonata = (): typeof import('jsonata') => require('jsonata');
export const loadCron = (): typeof import('node-cron') => require('node-cron');
export const loadWebhooks = (): typeof import('standardwebhooks') => require('standardwebhooks');
export const loadRe2 = (): typeof import('re2js') => require('re2js');
