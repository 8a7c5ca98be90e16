import { expect } from 'vitest';
import { serve, TOKEN, workspace } from './cli.ts';
import { newCluster } from './postgres.ts';

/** A checkout that has been approved and pushed. Its nodes run in empty folders, as on machines of their own. */
export async function cluster(files, settings = {}, { approves = true } = {}) {
  const env = { ...(await newCluster()), DRIFTMEND_TOKEN: TOKEN, ...settings };
  const checkout = workspace(files);
  if (approves) await checkout.approve();
  expect(await checkout.run(['push'], env)).toMatchObject({ code: 0, stderr: '' });
  async function worker(own = {}) {
    const running = workspace().start(['worker'], { ...env, ...own });
    await expect.poll(() => running.output.stdout + running.output.stderr).toContain('is working on');
    return running;
  }
  return { env, checkout, worker, serve: (own = {}) => serve(workspace(), { ...env, ...own }) };
}

export const accountsNamed = (count) =>
  Object.fromEntries(Array.from({ length: count }, (_, index) => [`a${index}`, { context: { name: `a${index}` } }]));
