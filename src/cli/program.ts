import { Command, Option } from 'commander';
import { InputError } from '../model/errors.ts';
import { DIRECTIONS } from '../model/finding.ts';
import { VERSION } from '../model/version.ts';
import { FORMATS } from '../report/registry.ts';
import { addClusterCommands, addDaemonCommands } from './daemon-commands.ts';
import { groupByTask } from './help-groups.ts';
import { all, allow, code, explain, failOn, header, kind, repeatable, report } from './options.ts';
import { jsonText } from './output.ts';
import { addResponseCommands } from './response-commands.ts';
import { addSetupCommands } from './setup-commands.ts';

const EXIT_CODES = `
Exit codes:
  0  success: no change at or above the --fail-on severity
  1  bad input, or a target that could not be checked
  2  a contract changed, or something that you use is retired soon (wins over 1)`;

/** The command line. Each command's code is imported only when it runs, to keep the others' start quick. */
export function buildProgram(argv: readonly string[], finish: (exitCode: number) => void): Command {
  const program = new Command('driftmend')
    .description('Watches the APIs and MCP servers you depend on, and tells you what broke when they change.')
    .version(VERSION)
    .option('-c, --config <path>', 'the config file, whose folder is the workspace (default: driftmend.yaml)')
    .addOption(
      new Option(
        '--format <format>',
        'how to print the result; only check and diff take formats other than text and json',
      )
        .choices(FORMATS)
        .default('text'),
    )
    .configureHelp({ showGlobalOptions: true })
    .addHelpText('afterAll', EXIT_CODES)
    .hook('preAction', (root, command) => {
      const { format }: { format?: string } = root.opts();
      if (format !== 'text' && format !== 'json' && !['check', 'diff'].includes(command.name()))
        throw new InputError(`--format ${format} is for check and diff; ${command.name()} takes text or json`);
    })
    .exitOverride();

  program
    .command('inspect')
    .description('list the operations or tools in a URL or file, and any deprecations')
    .argument('<source>', 'a URL or a file')
    .addOption(kind())
    .addOption(header())
    .addOption(allow())
    .addOption(all())
    .action(async (source: string, _, command: Command) =>
      finish(await (await import('./commands/inspect.ts')).inspect(source, command.optsWithGlobals())),
    );

  program
    .command('approve')
    .description("save each target's current contract as its baseline, which later checks compare with")
    .argument('[targets...]', 'default: all')
    .option('--by <name>', "who approves (default: git's user.name)")
    .option('--note <text>', 'the reason, saved with the approval')
    .option('--expect <hash>', 'refuse unless the source still has this snapshot hash')
    .option('--force', 'approve even if the new contract breaks a mapping')
    .action(async (names: string[], _, command: Command) =>
      finish(await (await import('./commands/approve.ts')).approve(names, command.optsWithGlobals())),
    );

  program
    .command('check')
    .description('fetch each target once and compare it with its baseline')
    .argument('[targets...]', 'target names, in which * matches any text (default: all)')
    .option('--sunset-within <days>', 'exit 2 if something that you use is retired within this many days (default: 30)')
    .option('--dry-run', 'print the requests without sending them')
    .addOption(
      new Option(
        '--daemon <url>',
        'ask the daemon at this URL to run the check, with the token in DRIFTMEND_TOKEN',
      ).conflicts(['dryRun', 'explain', 'code']),
    )
    .addOption(code())
    .addOption(failOn())
    .addOption(report())
    .addOption(explain())
    .addOption(all())
    .addOption(
      new Option(
        '--snapshot <file>',
        'compare --schema with this snapshot file and exit 2 on any change, as GatePOST (another schema drift checker) does',
      ).conflicts(['daemon', 'dryRun']),
    )
    .option('--schema <file>', 'with --snapshot: the current contract')
    .action(async (names: string[], { snapshot, schema }: { snapshot?: string; schema?: string }, command: Command) =>
      finish(
        (snapshot ?? schema) === undefined
          ? await (await import('./commands/check.ts')).check(names, command.optsWithGlobals())
          : await (await import('./commands/gatepost.ts')).checkSnapshot(command.optsWithGlobals()),
      ),
    );

  program
    .command('snapshot')
    .description('write a snapshot file for "check --snapshot", in the format of the drift checker GatePOST')
    .requiredOption('--schema <file>', 'the contract')
    .requiredOption('--out <file>', 'the snapshot to write')
    .requiredOption('--system <name>', 'the system that the contract belongs to')
    .requiredOption('--environment <name>', 'its environment, such as production')
    .requiredOption('--server <name>', 'the server that publishes the contract')
    .requiredOption('--approved-by <name>', 'who approves the contract')
    .action(async (_, command: Command) =>
      finish(await (await import('./commands/gatepost.ts')).snapshot(command.optsWithGlobals())),
    );

  program
    .command('diff')
    .description('compare two versions of a contract, and say which changes break callers')
    .argument(
      '<old>',
      'a file, a baseline, a URL, a git revision (main:spec.yaml), - for standard input, or an instance of a target',
    )
    .argument('<new>', 'the version to compare it with, in the same forms')
    .addOption(kind())
    .addOption(
      new Option('--direction <direction>', 'whether you send or receive a bare JSON Schema (default: both)').choices(
        DIRECTIONS,
      ),
    )
    .addOption(repeatable('--uses <subject>', 'count only findings about this operation or tool; * matches any text'))
    .addOption(code())
    .addOption(
      repeatable(
        '--map <path>',
        "in JSON samples, treat this object's keys as data (such as ids); !path treats them as fields",
      ),
    )
    .addOption(failOn())
    .addOption(report())
    .addOption(explain())
    .addOption(all())
    .addOption(header())
    .addOption(allow())
    .action(async (before: string, after: string, _, command: Command) =>
      finish(await (await import('./commands/diff.ts')).diff(before, after, command.optsWithGlobals())),
    );

  program
    .command('usage')
    .description('show which operations, tools and fields your code and mappings use, and where')
    .argument('[targets...]', 'default: all')
    .addOption(repeatable('--code <path>', 'also search the source code in this file or folder'))
    .option(
      '--write',
      'save what is found in code to the target\'s "uses" list, for a daemon that cannot read your code',
    )
    .option('--all', 'list every field, and where it is used')
    .action(async (names: string[], _, command: Command) =>
      finish(await (await import('./commands/usage.ts')).usage(names, command.optsWithGlobals())),
    );

  program
    .command('sunsets')
    .description('list deprecations and retirement dates, soonest first')
    .argument('[targets...]', 'target names, or one URL or file (default: all targets)')
    .option('--used', 'only those of operations and tools that you use')
    .addOption(all())
    .action(async (names: string[], _, command: Command) =>
      finish(await (await import('./commands/sunsets.ts')).sunsets(names, command.optsWithGlobals())),
    );

  program
    .command('traffic')
    .description('show which operations and API versions your applications call, from recorded traffic')
    .argument('[targets...]', 'default: all')
    .option('--import <file>', "first record a HAR file's calls to this target's vendor")
    .addOption(repeatable('--host <host>', "the vendor's host, if the target's source does not name it"))
    .option('--write-uses', 'add the called operations to the target\'s "uses" list')
    .action(async (names: string[], _, command: Command) =>
      finish(await (await import('./commands/traffic.ts')).traffic(names, command.optsWithGlobals())),
    );

  program
    .command('rekey')
    .description('re-encrypt all stored secrets with the current DRIFTMEND_KEY')
    .action(async (_, command: Command) =>
      finish(await (await import('./commands/rekey.ts')).rekey(command.optsWithGlobals())),
    );

  program
    .command('schema')
    .description('print the JSON Schema of driftmend.yaml, for editors')
    .action(
      async () => void process.stdout.write(jsonText((await import('../config/json-schema.ts')).configJsonSchema())),
    );

  program
    .command('rules')
    .description('list the kinds of change that are reported, with their severities')
    .action(async (_, command: Command) =>
      finish(await (await import('./commands/rules.ts')).rules(command.optsWithGlobals())),
    );

  addSetupCommands(program, argv, finish);
  addResponseCommands(program, finish);
  addDaemonCommands(program, finish);
  addClusterCommands(program, finish);
  return groupByTask(program);
}
