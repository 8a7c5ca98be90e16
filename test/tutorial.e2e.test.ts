import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, readFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { environmentIn, repositoryPath, temporaryFolder } from './support/folder.ts';

/**
 * A page's `sh` blocks are commands, and its `text` blocks are what they print. After the language, `exit=2` gives the
 * exit code, and `terminal=2` names another terminal, whose command keeps running.
 */
function blocksOf(page) {
  return [...page.matchAll(/^```(sh|text)(?: exit=(\d))?(?: terminal=(\d))?\n(.*?)^```$/gms)].map(
    ([, language, exit = '0', terminal, text]) => ({
      isCommand: language === 'sh',
      exit: Number(exit),
      terminal,
      text,
    }),
  );
}

/** `…` stands for any text. */
const patternOf = (shown) =>
  shown
    .trim()
    .split(/\n?…\n?/)
    .map((part) => part.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&'))
    .join('[^]*');

const expectWhole = (output, shown) => expect(output.trim()).toMatch(new RegExp(`^${patternOf(shown)}$`));
const expectSoon = (terminal, shown) => expect.poll(() => terminal.output).toMatch(new RegExp(patternOf(shown)));

async function expectExit(terminal, exit) {
  const [code] = await terminal.ended;
  expect(code, `the exit code after:\n${terminal.output}`).toBe(exit);
}

/** Runs scripts in `folder` as someone would who has installed driftmend and set up git. */
function shellIn(folder) {
  const home = temporaryFolder({
    'bin/driftmend': `#!/bin/sh\nexec "${process.execPath}" "${repositoryPath('dist/cli/main.js')}" "$@"\n`,
    '.gitconfig': '[user]\nname = tester\nemail = tester@example.com\n',
  });
  chmodSync(join(home.folder, 'bin/driftmend'), 0o755);
  const env = { ...environmentIn(home.folder), PATH: `${home.folder}/bin:${process.env.PATH}`, DRIFTMEND_PORT: '0' };
  return (script) => {
    const child = spawn('sh', ['-ec', `exec 2>&1\n${script}`], { cwd: folder, env });
    const terminal = { output: '', ended: once(child, 'close') };
    child.stdout.setEncoding('utf8').on('data', (text) => (terminal.output += text));
    onTestFinished(async () => {
      child.kill();
      await terminal.ended;
    });
    return terminal;
  };
}

async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return String(port);
}

it("the tutorial's commands exit and print as it says, from an empty folder", async () => {
  const page = readFileSync(repositoryPath('docs/tutorial.md'), 'utf8').replaceAll('4747', await freePort());
  const blocks = blocksOf(page);
  // A mistyped fence would otherwise drop out of the test.
  expect(blocks).toHaveLength(page.match(/^```(?!yml)\w/gm).length);
  const start = shellIn(temporaryFolder().folder);
  const terminals = {};
  let last;
  for (const { isCommand, exit, terminal, text } of blocks) {
    if (isCommand && terminal) terminals[terminal] = start(`exec ${text}`);
    else if (terminal) await expectSoon(terminals[terminal], text);
    else if (isCommand) {
      last = start(text);
      await expectExit(last, exit);
    } else expectWhole(last.output, text);
  }
});

it("the README's first example prints what it shows", async () => {
  const [, command, shown] = /```console\n\$ (.*?)\n(.*?)```/s.exec(readFileSync(repositoryPath('README.md'), 'utf8'));
  const terminal = shellIn(repositoryPath('examples/parcels'))(command);
  expect(await terminal.ended).toEqual([2, null]);
  expectWhole(terminal.output, shown);
});
