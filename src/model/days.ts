export const DAY_MS = 86_400_000;

/** The day in UTC, as `until` dates are written. */
export const dayOf = (time: Date): string => time.toISOString().slice(0, 10);
