import { type ChildProcess, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import spawn from 'cross-spawn';

const GRACE_MS = 500;
const IS_WINDOWS = process.platform === 'win32';

const running = new Set<ChildProcess>();

function signalGroup({ pid }: ChildProcess, signal: NodeJS.Signals): void {
  if (pid === undefined) return;
  try {
    if (IS_WINDOWS) spawnSync('taskkill', ['/pid', `${pid}`, '/t', '/f']);
    else process.kill(-pid, signal);
  } catch {
    // The group is already gone.
  }
}

process.on('exit', () => {
  for (const child of running) signalGroup(child, 'SIGKILL');
});

/** Starts a command as a process group of its own: a server behind `npx` or a shell is more than one process. */
export function startGroup(
  command: string,
  args: readonly string[],
  cwd: string,
  env: Record<string, string>,
): ChildProcess {
  const child = spawn(command, args, { cwd, env, stdio: 'pipe', detached: !IS_WINDOWS, windowsHide: true });
  running.add(child);
  return child;
}

/** Asks by closing the input, then by SIGTERM, and at last ends whatever is left of the group. */
export async function endGroup(child: ChildProcess): Promise<void> {
  const isOver = () => child.pid === undefined || child.exitCode !== null || child.signalCode !== null;
  const exit = isOver() ? undefined : once(child, 'exit').catch(() => {});
  for (const ask of [() => child.stdin?.end(), () => signalGroup(child, 'SIGTERM')]) {
    if (isOver()) break;
    ask();
    await Promise.race([exit, sleep(GRACE_MS, undefined, { ref: false })]);
  }
  signalGroup(child, 'SIGKILL');
  await exit;
  // A process that left the group could hold these open, and with them this program.
  child.stdout?.destroy();
  child.stderr?.destroy();
  running.delete(child);
}
