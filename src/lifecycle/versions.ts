const VERSION = /^v?(\d+(?:[.-]\d+)*)(?:-[a-z][\w.]*)?$/i;

function numbersOf(text: string): number[] | undefined {
  return VERSION.exec(text.trim())?.[1]?.split(/[.-]/).map(Number);
}

/** The versions that a request names: in its path, in a query parameter or in a header. */
export function versionsAsked(url: URL, headers: Readonly<Record<string, string>>): string[] {
  const named = [...url.searchParams, ...Object.entries(headers)].filter(([name]) => /version$|^v$/i.test(name));
  // A bare number in a path is more likely a record's id.
  const inPath = url.pathname.split('/').filter((segment) => /^v\d|^\d{4}-\d\d|^\d+\.\d+$/i.test(segment));
  return [...named.map(([, value]) => value), ...inPath].filter((text) => VERSION.test(text));
}

export function isSameVersion(a: string, b: string): boolean {
  const [x = [], y = []] = [numbersOf(a), numbersOf(b)];
  return (
    x.length > 0 && Array.from({ length: Math.max(x.length, y.length) }).every((_, at) => (x[at] ?? 0) === (y[at] ?? 0))
  );
}

/** Whether the server fell forward. `v2` answered by `2.4.1`, or by a date, is a different kind of number, not a newer one. */
export function isNewerThanAsked(served: string, asked: readonly string[]): boolean {
  const is = numbersOf(served) ?? [];
  const isDated = (numbers: number[]) => (numbers[0] ?? 0) > 1900;
  const comparable = asked
    .map((text) => numbersOf(text) ?? [])
    .filter((was) => was.length === is.length && isDated(was) === isDated(is));
  const isOlder = (was: number[]) => {
    const at = was.findIndex((number, index) => number !== is[index]);
    return at !== -1 && (was[at] ?? 0) < (is[at] ?? 0);
  };
  return comparable.length > 0 && comparable.every(isOlder);
}
