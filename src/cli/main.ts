#!/usr/bin/env node
import { codeOf } from '../model/errors.ts';
import { runCommand } from './run.ts';
import { exitOnSignals } from './signals.ts';

exitOnSignals();
// A reader such as `head` may close the pipe early; the exit code still counts.
process.stdout.on('error', (error) => {
  if (codeOf(error) !== 'EPIPE') throw error;
});

process.exitCode = await runCommand(process.argv.slice(2));
