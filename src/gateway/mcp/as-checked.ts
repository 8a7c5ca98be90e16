import { entriesByName, LISTS } from '../../contracts/mcp/catalog.ts';
import { type JsonObject, jsonEqual, omit } from '../../model/json.ts';

/**
 * A gateway's session declares other capabilities than a check does, and is listed before the server has settled, so its
 * catalog can differ where nothing has drifted. Given its `first` catalog and what a check found at that time, this gives what
 * a check would find `now`: only what has changed within the session is taken from it.
 */
export function asChecked(first: JsonObject, checked: JsonObject, now: JsonObject): JsonObject {
  const lists = LISTS.map((list): [string, JsonObject[]] => {
    const [before, after, found] = [entriesByName(first, list), entriesByName(now, list), entriesByName(checked, list)];
    const names = new Set([...after.keys(), ...found.keys()]);
    const source = (name: string) => (jsonEqual(before.get(name), after.get(name)) ? found : after);
    return [list, [...names].flatMap((name) => source(name).get(name) ?? [])];
  });
  const { unlisted } = jsonEqual(first.unlisted, now.unlisted) ? checked : now;
  return { ...omit(checked, ['unlisted']), ...Object.fromEntries(lists), ...(unlisted && { unlisted }) };
}
