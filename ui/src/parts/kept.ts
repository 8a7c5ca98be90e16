import { type Dispatch, type SetStateAction, useEffect, useState } from 'react';

/** State that is still there when the person comes back from another view. It stays in memory, as it may hold a secret.
 * `forget` ends that, once it has been saved. */
export function useDraft<T>(
  drafts: Map<string, T>,
  key: string,
  initial: T,
): [T, Dispatch<SetStateAction<T>>, forget: () => void] {
  const [start] = useState(initial);
  const [value, setValue] = useState(drafts.get(key) ?? start);
  useEffect(() => {
    if (value === start) return undefined;
    drafts.set(key, value);
    const warn = (event: Event) => drafts.has(key) && event.preventDefault();
    addEventListener('beforeunload', warn);
    return () => removeEventListener('beforeunload', warn);
  }, [drafts, key, value, start]);
  return [value, setValue, () => drafts.delete(key)];
}
