import type { BaselineFile } from '../analysis/analyse.ts';
import { remembered } from '../collections/maps.ts';
import type { Outline } from '../model/contract.ts';
import { sha256 } from '../text/stringify.ts';
import { baselinePath } from '../workspace/baseline.ts';
import type { Equipment, Ready } from './capture-session.ts';

const MOST_REMEMBERED = 200;

export async function findBaseline(
  { workspace }: Equipment,
  ids: readonly string[],
): Promise<BaselineFile | undefined> {
  for (const id of ids) {
    const bytes = await workspace.files.read(baselinePath(id));
    if (bytes) return { id, bytes };
  }
  return undefined;
}

/** The subjects and routes of baselines, each worked out once. */
export class Outlines {
  readonly #equipment: Equipment;
  readonly #known = new Map<string, Promise<Outline>>();

  constructor(equipment: Equipment) {
    this.#equipment = equipment;
  }

  async of({ id, fallbacks, settings }: Ready): Promise<Outline> {
    const file = await findBaseline(this.#equipment, [id, ...fallbacks]);
    if (!file) return { subjects: [], routes: [], origins: [] };
    if (this.#known.size > MOST_REMEMBERED) this.#known.clear();
    const key = sha256(file.bytes);
    const read = () =>
      this.#equipment.threads.run(
        'outline',
        { file, limits: settings.limits },
        AbortSignal.timeout(settings.limits.captureSeconds * 1000),
      );
    return remembered(this.#known, key, read).catch((error: unknown) => {
      this.#known.delete(key);
      throw error;
    });
  }
}
