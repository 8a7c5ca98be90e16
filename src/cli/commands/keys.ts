import { stateKeys } from '../../config/edit.ts';
import { selectInstances } from '../../config/select.ts';
import { visible } from '../../text/visible.ts';
import { EXIT, type GlobalOptions, print } from '../output.ts';
import { withSession } from '../session.ts';

export function keys(name: string, at: string, options: GlobalOptions & { fields?: boolean }): Promise<number> {
  return withSession(options, async ({ config, workspace }) => {
    selectInstances(config.instances, [name]);
    const areData = !options.fields;
    const path = await stateKeys(workspace, name, at, areData);
    await print(options, { keysAt: at, areData, path }, () => [
      `The keys at ${visible(at)} are now ${areData ? 'data' : 'fields'}, in ${path}.`,
      `To ${areData ? 'take them out of' : 'put them into'} the baseline: driftmend approve ${name}`,
    ]);
    return EXIT.clean;
  });
}
