#!/usr/bin/env node
import { CommanderError } from 'commander';
import { codeOf, InputError, messageOf } from '../model/errors.ts';
import { EXIT, jsonText, printError } from './output.ts';
import { buildProgram } from './program.ts';
import { exitOnSignals } from './signals.ts';

const argv = process.argv.slice(2);

function reportFailure(error: unknown): void {
  const message = messageOf(error).replace(/^error: /, '');
  // Commander has printed its own message; anything that is not the user's fault is a bug, and gets its stack.
  if (error instanceof InputError) printError(error);
  else if (!(error instanceof CommanderError)) console.error(error);
  // The arguments are read here because parsing them may be what failed.
  const wantsJson = argv.some(
    (word, index) => word === '--format=json' || (word === '--format' && argv[index + 1] === 'json'),
  );
  if (wantsJson) process.stdout.write(jsonText({ error: message }));
}

exitOnSignals();
// A reader such as `head` may close the pipe early; the exit code still counts.
process.stdout.on('error', (error) => {
  if (codeOf(error) !== 'EPIPE') throw error;
});

try {
  await buildProgram(argv, (exitCode) => {
    process.exitCode = exitCode;
  }).parseAsync(argv, { from: 'user' });
} catch (error) {
  if (!(error instanceof CommanderError && error.exitCode === 0)) {
    reportFailure(error);
    process.exitCode = EXIT.failed;
  }
}
