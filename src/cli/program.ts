import { Command, Option } from 'commander';
import { KINDS } from '../model/contract.ts';
import { InputError } from '../model/errors.ts';
import { DIRECTIONS, SEVERITIES } from '../model/finding.ts';
import { VERSION } from '../model/version.ts';
import { FORMATS } from '../report/registry.ts';
import { addClusterCommands, addDaemonCommands } from './daemon-commands.ts';
import { groupByTask } from './help-groups.ts';
import { repeatable } from './options.ts';
import { jsonText } from './output.ts';
import { addSetupCommands } from './setup-commands.ts';

const EXIT_CODES = `
Exit codes:
  0  success: no change at or above the --fail-on severity
  1  bad input, or a target that could not be checked
  2  a contract changed, or something that you use is retired soon (wins over 1)`;

const kind = () =>
  new Option('--kind <kind>', 'read the contract as this kind, instead of detecting it').choices(KINDS);
const header = () => repeatable('-H, --header <header>', 'send "Name: value" with each request');
const allow = () => repeatable('--allow <host>', 'also follow $refs and redirects to this host');
const code = () => repeatable('--code <path>', 'count only findings that touch the source code in this file or folder');
const all = () => new Option('--all', 'list everything, including info-level and ignored findings');
const explain = () => new Option('--explain', 'prove each breaking schema finding with an example value');
const report = () => repeatable('--report <format=file>', 'also write the result to a file, such as sarif=drift.sarif');
const failOn = () =>
  new Option('--fail-on <severity>', 'exit 2 for findings of this severity or worse (default: warning)').choices(
    SEVERITIES,
  );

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
    .command('init')
    .description('create driftmend.yaml, the config file, in this folder')
    .action(async (_, command: Command) =>
      finish(await (await import('./commands/init.ts')).init(command.optsWithGlobals())),
    );

  program
    .command('add')
    .description('add a target (an API or MCP server to watch) from a URL, a file, a curl command or a HAR recording')
    .usage(
      '[options] [NAME] URL|FILE\n       driftmend add [options] [NAME] -- curl …\n       driftmend add [options] NAME -- COMMAND [ARGUMENT...]\n       driftmend add [options] [NAME] TARGET --probes',
    )
    .argument('<source...>')
    .option('--name <name>', "the target's name")
    .addOption(
      new Option('--type <type>', 'the kind of source at the URL, instead of detecting it').choices([
        'http',
        'api',
        'mcp',
        'graphql',
        'websocket',
      ]),
    )
    .addOption(kind())
    .addOption(header())
    .addOption(repeatable('--uses <subject>', 'count only findings about this operation or tool'))
    .addOption(code())
    .option(
      '--probes',
      'watch live responses: create a probe (a request sent at every check) for each read operation of a Postman collection or an approved OpenAPI target',
    )
    .option(
      '--base-url <url>',
      'the base URL that probes are sent to; for a HAR recording, which of its hosts to watch',
    )
    .option('--allow-writes', 'accept a curl command that may change data, although it is sent at every check')
    .option('--no-try', 'add the target without trying it: send no request and start no command')
    .option(
      '--baseline <snapshot>',
      'import the baseline from a snapshot file of GatePOST, another schema drift checker',
    )
    .addOption(repeatable('--env <variable>', "set NAME=value in the environment of the MCP server's command"))
    .action(async (words: string[], _, command: Command) => {
      const rest = argv.includes('--') ? argv.slice(argv.indexOf('--') + 1) : [];
      finish(
        await (await import('./commands/add.ts')).add(
          words.slice(0, words.length - rest.length),
          rest,
          command.optsWithGlobals(),
        ),
      );
    });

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
    .command('sunsets')
    .description('list deprecations and retirement dates, soonest first')
    .argument('[targets...]', 'target names, or one URL or file (default: all targets)')
    .option('--used', 'only those of operations and tools that you use')
    .addOption(all())
    .action(async (names: string[], _, command: Command) =>
      finish(await (await import('./commands/sunsets.ts')).sunsets(names, command.optsWithGlobals())),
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
    .command('setup')
    .description('add an account to a target, by answering the setup fields that the target defines')
    .argument('<target>')
    .argument('<account>')
    .option('--environment <name>', 'the environment that the account is in')
    .addOption(repeatable('--set <field>', 'answer a field with NAME=value'))
    .option('--replace', "overwrite the account's file")
    .action(async (target: string, account: string, _, command: Command) =>
      finish(await (await import('./commands/setup.ts')).setup(target, account, command.optsWithGlobals())),
    );

  program
    .command('login')
    .description('log in to a remote MCP server with OAuth, in your browser')
    .argument('<target>', "the target's name, or TARGET+ACCOUNT for one of its accounts")
    .option('--port <port>', 'the port on 127.0.0.1 that the browser comes back to (default: a free one)')
    .action(async (target: string, _, command: Command) =>
      finish(await (await import('./commands/login.ts')).login(target, command.optsWithGlobals())),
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

  addSetupCommands(program, finish);
  addDaemonCommands(program, finish);
  addClusterCommands(program, finish);
  return groupByTask(program);
}
