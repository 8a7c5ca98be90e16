import { testChannel } from '../../alerts/send.ts';
import { InputError } from '../../model/errors.ts';
import { didYouMean } from '../../text/similarity.ts';
import { EXIT, type GlobalOptions, print } from '../output.ts';
import { withSession } from '../session.ts';

export function testAlerts(names: readonly string[], options: GlobalOptions): Promise<number> {
  return withSession(options, async ({ config, http }) => {
    const known = config.channels.map(({ id }) => id);
    const unknown = names.find((name) => !known.includes(name));
    if (known.length === 0) throw new InputError('there is no channel to test. Add one under "alerts"');
    if (unknown !== undefined)
      throw new InputError(`there is no channel named "${unknown}".${didYouMean(unknown, known)}`);
    const chosen = config.channels.filter(({ id }) => names.length === 0 || names.includes(id));
    const channels = await Promise.all(chosen.map((channel) => testChannel(channel, http)));
    await print(options, { channels }, ({ style }) =>
      channels.map(
        ({ id, error }) => `${style.bold(id)}  ${error === undefined ? style.green('delivered') : style.red(error)}`,
      ),
    );
    return channels.every(({ delivered }) => delivered) ? EXIT.clean : EXIT.failed;
  });
}
