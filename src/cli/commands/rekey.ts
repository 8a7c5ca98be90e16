import { EncryptedVault } from '../../store/vault.ts';
import { plural } from '../../text/visible.ts';
import { EXIT, type GlobalOptions, print } from '../output.ts';
import { withSession } from '../session.ts';

export function rekey(options: GlobalOptions): Promise<number> {
  return withSession(options, async ({ vault }) => {
    const rekeyed = vault instanceof EncryptedVault ? await vault.rekey() : 0;
    await print(options, { rekeyed }, () => [
      `Encrypted ${plural(rekeyed, 'secret')} with the current key. Older keys are no longer needed.`,
    ]);
    return EXIT.clean;
  });
}
