const MONTHS = ['jan', 'feb', 'mar', 'apr', 'may', 'jun', 'jul', 'aug', 'sep', 'oct', 'nov', 'dec'];
const MONTH = `(?<month>${MONTHS.join('|')})[a-z]{0,6}\\.?`;
const TIME = '(?<hour>\\d\\d?):(?<minute>\\d\\d)(?::(?<second>\\d\\d)(?:\\.\\d{1,9})?)?';
const ZONE = '(?: ?(?:z|gmt|utc|ut))?(?: ?(?<offset>[+-]\\d\\d:?\\d\\d))?';
const DAY = '(?<day>\\d\\d?)(?:st|nd|rd|th)?';

/** ISO 8601; the three forms of an HTTP-date (RFC 9110); and dates as English prose writes them. */
const FORMS = [
  `(?<year>\\d{4})-(?<month>\\d\\d)-(?<day>\\d\\d)(?:[t ]${TIME}${ZONE})?`,
  `${DAY}(?: of)? ${MONTH},? (?<year>\\d{4})(?:,? ${TIME}${ZONE})?`,
  `(?<day>\\d\\d)-${MONTH}-(?<year>\\d{4}|\\d\\d)(?: ${TIME}${ZONE})?`,
  `${MONTH} {1,2}${DAY} ${TIME} (?<year>\\d{4})`,
  `${MONTH} ${DAY},? (?<year>\\d{4})`,
].map((form) => new RegExp(`(?<![\\w-])${form}(?!\\d)`, 'gi'));

export interface FoundDate {
  iso: string;
  /** Where in the text it starts. */
  index: number;
}

function instantOf({
  year = '',
  month = '',
  day,
  hour = '0',
  minute = '0',
  second = '0',
  offset = '+0000',
}: Record<string, string | undefined>) {
  const monthIndex = /^\d/.test(month) ? Number(month) - 1 : MONTHS.indexOf(month.toLowerCase());
  const fullYear = year.length === 2 ? Number(year) + (Number(year) < 70 ? 2000 : 1900) : Number(year);
  const midnight = new Date(Date.UTC(fullYear, monthIndex, Number(day)));
  if (midnight.getUTCMonth() !== monthIndex || Number(hour) > 24 || Number(minute) > 59 || Number(second) > 60)
    return undefined;
  const offsetMinutes =
    (offset.startsWith('-') ? -1 : 1) * (Number(offset.slice(1, 3)) * 60 + Number(offset.slice(-2)));
  return new Date(
    midnight.getTime() + ((Number(hour) * 60 + Number(minute) - offsetMinutes) * 60 + Number(second)) * 1000,
  );
}

/** Every date in a text, in order. One without a zone is UTC, whatever the machine's zone. */
export function findDates(text: string): FoundDate[] {
  return FORMS.flatMap((form) =>
    [...text.matchAll(form)].flatMap(({ groups = {}, index }) => {
      const instant = instantOf(groups);
      return instant ? { iso: instant.toISOString(), index } : [];
    }),
  ).sort((a, b) => a.index - b.index);
}

/** The earliest date in a header, which may also be an epoch: `@1788220800` (RFC 9745), or bare in seconds or ms. */
export function readHeaderDate(value: string): string | undefined {
  const [, marked, bare] = /^\s*"?(?:@(-?\d{1,11})|(\d{9,10}|\d{13}))"?\s*(?:[;,]|$)/.exec(value) ?? [];
  const epoch = marked ?? bare;
  if (epoch !== undefined) return new Date(Number(epoch) * (epoch.length === 13 ? 1 : 1000)).toISOString();
  // A version may be written as a date, and is not one.
  return findDates(value.replace(/\bversion="[^"]*"/gi, ''))
    .map(({ iso }) => iso)
    .sort()[0];
}
