import { type Command, Option } from 'commander';
import { DIRECTIONS } from '../model/finding.ts';
import { allow, header, kind } from './options.ts';

/** The commands that respond to a change, by repairing a mapping or by setting the change aside. */
export function addResponseCommands(program: Command, finish: (exitCode: number) => void): void {
  program
    .command('mend')
    .description('find the JSONata mappings that a change breaks, and propose repairs')
    .usage('[options] [TARGET...]\n       driftmend mend [options] MAPPING --old FILE... --new FILE...')
    .argument('[targets...]', 'default: all. With --old, one JSONata file')
    .option('--write', 'apply the repairs that need no review')
    .option('--old <files...>', 'samples of the old shape, or its contract')
    .option('--new <files...>', 'samples of the new shape, or its contract')
    .option('--subject <subject>', 'with contracts: the operation or tool that the mapping is for')
    .addOption(
      new Option(
        '--direction <direction>',
        'input if the mapping builds a request, output if it reads a response (default: output)',
      ).choices(DIRECTIONS),
    )
    .option('--root <key>', 'where the mapping finds the body: a key, or a variable such as $states.result')
    .addOption(kind())
    .addOption(header())
    .addOption(allow())
    .option('--all', "show the mapping's outputs in full")
    .action(async (names: string[], { old, new: fresh }: { old?: string[]; new?: string[] }, command: Command) => {
      const run =
        (old ?? fresh)
          ? (await import('./commands/mend-files.ts')).mendFiles
          : (await import('./commands/mend.ts')).mend;
      finish(await run(names, command.optsWithGlobals()));
    });

  program
    .command('rollback')
    .description("restore a mapping's previous version")
    .argument('<target>')
    .argument('<mapping>')
    .option('--to <version>', 'restore this version instead of the previous one')
    .action(async (target: string, mapping: string, _, command: Command) =>
      finish(await (await import('./commands/mend.ts')).rollback(target, mapping, command.optsWithGlobals())),
    );

  program
    .command('infer')
    .description("draft a JSONata mapping from a vendor's shape to your JSON Schema")
    .argument('<source>', 'a sample, JSON Schema, OpenAPI document, GraphQL schema or tool catalog; a file or a URL')
    .requiredOption('--to <schema>', 'the JSON Schema of what the mapping should give')
    .option('--subject <subject>', 'the operation or tool whose output is mapped')
    .addOption(kind())
    .addOption(header())
    .addOption(allow())
    .action(async (source: string, _, command: Command) =>
      finish(await (await import('./commands/infer.ts')).infer(source, command.optsWithGlobals())),
    );

  program
    .command('ignore')
    .description('stop one finding (a reported change) from alerting and from failing checks')
    .argument('<target>')
    .argument('<finding>', 'its id, or the start of it; "check --all" shows the ids')
    .requiredOption('--reason <text>', 'the reason, saved with this decision')
    .option('--until <day>', 'the last day to ignore it, as YYYY-MM-DD (default: no end)')
    .action(async (target: string, finding: string, _, command: Command) =>
      finish(await (await import('./commands/ignore.ts')).ignore(target, finding, command.optsWithGlobals())),
    );

  program
    .command('keys')
    .description("treat an object's keys as data (such as ids or labels), so that new or missing keys are not changes")
    .argument('<target>')
    .argument('<path>', 'where the object is, such as "items[].labels"; "$" is the whole body')
    .option('--fields', 'do the opposite: treat the keys as fixed fields')
    .action(async (target: string, path: string, _, command: Command) =>
      finish(await (await import('./commands/keys.ts')).keys(target, path, command.optsWithGlobals())),
    );

  program
    .command('snooze')
    .description('stop a deprecation notice from alerting and from failing checks, until a date')
    .argument('<target>')
    .argument('<notice>', 'its id, or the operation or tool that it is about')
    .requiredOption('--until <day>', 'the last day, as YYYY-MM-DD')
    .requiredOption('--reason <text>', 'the reason, saved with this decision')
    .action(async (target: string, notice: string, _, command: Command) =>
      finish(await (await import('./commands/snooze.ts')).snooze(target, notice, command.optsWithGlobals())),
    );
}
