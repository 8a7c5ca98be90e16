import { CommanderError } from 'commander';
import { InputError, messageOf } from '../model/errors.ts';
import { EXIT, jsonText, printError } from './output.ts';
import { buildProgram } from './program.ts';

function reportFailure(error: unknown, argv: readonly string[]): void {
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

/** Runs one command line, prints its result or its failure, and gives the exit code. */
export async function runCommand(argv: readonly string[]): Promise<number> {
  let exitCode: number = EXIT.clean;
  try {
    await buildProgram(argv, (code) => (exitCode = code)).parseAsync(argv, { from: 'user' });
  } catch (error) {
    if (error instanceof CommanderError && error.exitCode === 0) return EXIT.clean;
    reportFailure(error, argv);
    return EXIT.failed;
  }
  return exitCode;
}
