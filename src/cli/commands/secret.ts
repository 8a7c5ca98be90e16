import { InputError } from '../../model/errors.ts';
import { didYouMean } from '../../text/similarity.ts';
import { visible } from '../../text/visible.ts';
import { approverOf } from '../approver.ts';
import { EXIT, type GlobalOptions, print } from '../output.ts';
import { withSession } from '../session.ts';

export const listSecrets = (options: GlobalOptions): Promise<number> =>
  withSession(options, async ({ store }) => {
    const secrets = ((await store?.secretNames()) ?? []).sort();
    await print(options, { secrets }, () =>
      secrets.length > 0 ? secrets.map(visible) : ['Nothing is stored encrypted.'],
    );
    return EXIT.clean;
  });

export const deleteSecrets = (names: readonly string[], options: GlobalOptions & { note?: string }): Promise<number> =>
  withSession(options, async ({ store, workspace }) => {
    const known = (await store?.secretNames()) ?? [];
    const unknown = names.find((name) => !known.includes(name));
    if (unknown !== undefined)
      throw new InputError(
        `there is no stored secret named "${unknown}".${didYouMean(unknown, known)} See: driftmend secret list`,
      );
    for (const name of names) {
      await store?.audit.add({
        actor: approverOf(workspace),
        action: 'delete-secret',
        note: options.note,
        detail: `name ${name}`,
      });
      await store?.deleteSecret(name);
    }
    await print(options, { deleted: names }, () => names.map((name) => `Deleted ${visible(name)}.`));
    return EXIT.clean;
  });
