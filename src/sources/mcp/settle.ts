import { pause, timeLeft } from '../../concurrency/deadline.ts';
import { entriesByName, hasSameEntries } from '../../contracts/mcp/catalog.ts';
import { asArray, asObject, type JsonObject } from '../../model/json.ts';

interface Settling {
  /** The catalog of the baseline, if there is one. */
  approved: JsonObject | undefined;
  /** A process that was started for this capture may answer from a cache, and correct that a moment later. */
  isColdStart: boolean;
  seconds: number;
  signal: AbortSignal;
}

const MOST_WAITS = 5;

/**
 * Reads a catalog again until it stands still, as servers add tools just after they have started. While an approved tool is
 * missing it waits longer, so that a slow start is no removal. Asking again also serves where notifications cannot arrive.
 */
export async function readSettled(
  read: () => Promise<JsonObject>,
  { approved, isColdStart, seconds, signal }: Settling,
): Promise<JsonObject> {
  const expected = [...entriesByName(approved ?? {}, 'tools').keys()];
  const lacksTools = (catalog: JsonObject) => {
    const listed = entriesByName(catalog, 'tools');
    return expected.some((name) => !listed.has(name));
  };
  const started = Date.now();
  let catalog = await read();
  const roundMs = seconds * 1000 + Date.now() - started;
  const mayChange =
    Object.values(asObject(catalog.capabilities)).some((each) => asObject(each).listChanged === true) ||
    (asArray(catalog.tools).length === 0 && expected.length > 0);
  let isSettled =
    !mayChange || seconds === 0 || (!isColdStart && approved !== undefined && hasSameEntries(approved, catalog));
  for (let waits = 0; !isSettled && waits < MOST_WAITS && timeLeft(signal) > 2 * roundMs; waits += 1) {
    await pause(seconds * 1000, signal);
    const next = await read();
    isSettled = hasSameEntries(catalog, next, ['tools', 'prompts']) && !lacksTools(next);
    catalog = next;
  }
  return catalog;
}
