import pLimit from 'p-limit';
import { shorten } from '../text/visible.ts';

const CONCURRENCY = 16;
const CLEAR_LINE = '\r\u001b[2K';

/** Works on several items at once. On a terminal, one line shows which are still under way. */
export async function withProgress<T extends { id: string }, R>(
  verb: string,
  items: readonly T[],
  work: (item: T) => Promise<R>,
): Promise<R[]> {
  const { stderr } = process;
  const running = new Set<string>();
  let done = 0;
  const show = () => {
    if (stderr.isTTY)
      stderr.write(
        CLEAR_LINE + shorten(`${verb} ${done}/${items.length}: ${[...running].join(', ')}`, (stderr.columns || 80) - 1),
      );
  };
  const slots = pLimit(CONCURRENCY);
  const run = async (item: T) => {
    running.add(item.id);
    show();
    const result = await work(item);
    running.delete(item.id);
    done += 1;
    show();
    return result;
  };
  try {
    return await Promise.all(items.map((item) => slots(run, item)));
  } finally {
    if (stderr.isTTY) stderr.write(CLEAR_LINE);
  }
}
