import { CheckLimiter } from '../check/limiter.ts';
import type { Instance } from '../config/instance.ts';
import { shorten } from '../text/visible.ts';

const CLEAR_LINE = '\r\u001b[2K';

/** Works on several instances at once. On a terminal, one line shows which are still under way. */
export async function withProgress<R>(
  verb: string,
  items: readonly Instance[],
  work: (item: Instance) => Promise<R>,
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
  const limiter = new CheckLimiter();
  const run = async (item: Instance) => {
    running.add(item.id);
    show();
    const result = await work(item);
    running.delete(item.id);
    done += 1;
    show();
    return result;
  };
  try {
    return await Promise.all(items.map((item) => limiter.run(item, () => run(item))));
  } finally {
    if (stderr.isTTY) stderr.write(CLEAR_LINE);
  }
}
