import { spawnSync } from 'node:child_process';
import type { Workspace } from '../workspace/workspace.ts';

/** Who a decision is recorded for. */
export function approverOf({ folder, environment }: Workspace): string {
  const inGit = () => spawnSync('git', ['config', 'user.name'], { cwd: folder, encoding: 'utf8' }).stdout?.trim();
  return environment.DRIFTMEND_BY || inGit() || environment.USER || environment.USERNAME || 'unknown';
}
