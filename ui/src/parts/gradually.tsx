import { type ReactNode, useState } from 'react';
import { count } from './words.ts';

const MOST_AT_ONCE = 200;

/** Shows the start of a long list, and the rest on request. */
export function Gradually<T>({
  items,
  first,
  children,
}: {
  items: readonly T[];
  first: number;
  children: (shown: T[]) => ReactNode;
}) {
  const [length, setLength] = useState(first);
  const left = items.length - length;
  const next = Math.min(left, MOST_AT_ONCE, 2 * length);
  return (
    <>
      {children(items.slice(0, length))}
      {left > 0 && (
        <button type="button" className="more" onClick={() => setLength(length + next)}>
          Show {next} more{left > next && ` of ${count(left)}`}
        </button>
      )}
    </>
  );
}
