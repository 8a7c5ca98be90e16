import { randomBytes } from 'node:crypto';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { approve } from '../../actions/approve.ts';
import { loadConfig } from '../../config/load.ts';
import { InputError } from '../../model/errors.ts';
import { openWorkspace } from '../../workspace/workspace.ts';
import { Narrator } from '../demo/narrator.ts';
import { tellStory } from '../demo/story.ts';
import { startVendor } from '../demo/vendor.ts';
import { demoFiles } from '../demo/workspace.ts';
import { hostDaemon, portOf } from '../host-daemon.ts';
import { EXIT, type GlobalOptions } from '../output.ts';
import { nextStopSignal } from '../signals.ts';

export async function demo(options: GlobalOptions & { port?: string; pause: string }): Promise<number> {
  const [port, pauseSeconds] = [portOf(options.port ?? 0), Number(options.pause)];
  if (!(pauseSeconds >= 0 && pauseSeconds <= 3600))
    throw new InputError('--pause must be a number of seconds from 0 to 3600');
  const stop = new AbortController();
  void nextStopSignal().then(() => stop.abort());
  const folder = mkdtempSync(join(tmpdir(), 'driftmend-demo-'));
  // On exit, so that it also goes after a failure or a second Ctrl-C.
  process.once('exit', () => rmSync(folder, { recursive: true, force: true }));

  const narrator = new Narrator(options.format);
  const vendor = await startVendor((alert) => narrator.alerted(alert));
  try {
    // None of the user's variables: they could point it at a real data folder or a proxy.
    const workspace = await openWorkspace(folder, {});
    for (const [path, text] of Object.entries(demoFiles(vendor.url))) await workspace.files.write(path, text);
    const config = await loadConfig(workspace);
    const token = randomBytes(24).toString('base64url');
    const log = { info: () => {}, error: (message: string) => narrator.say('driftmend', message) };
    const hosting = { host: '127.0.0.1', port, log, adminToken: () => token, allowsLocalTargets: false };
    await hostDaemon({ workspace }, config, hosting, async (daemon, url) => {
      for (const instance of config.instances) {
        const { error } = await approve(daemon.runtime.services, instance, {
          by: 'demo',
          note: 'The contract that we built on',
        });
        if (error) throw new InputError(`${instance.id}: ${error}`);
      }
      daemon.start(url);
      await tellStory({ daemon, vendor, narrator, folder, url, token, pauseSeconds, signal: stop.signal });
    });
  } finally {
    await vendor.close();
  }
  return EXIT.clean;
}
