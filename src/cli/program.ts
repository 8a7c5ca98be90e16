import { Command, Option } from 'commander';
import { KINDS } from '../model/contract.ts';
import { InputError } from '../model/errors.ts';
import { DIRECTIONS, SEVERITIES } from '../model/finding.ts';
import { VERSION } from '../model/version.ts';
import { FORMATS } from '../report/registry.ts';
import { addClusterCommands, addDaemonCommands } from './daemon-commands.ts';
import { jsonText } from './output.ts';

const EXIT_CODES = `
Exit codes:
  0  nothing at or above --fail-on
  1  bad input, or a target that could not be checked
  2  drift, or a sunset that is due (wins over 1)`;

const repeatable = (flags: string, description: string) =>
  new Option(flags, `${description} (repeatable)`).argParser((value, earlier: string[] | undefined) => [
    ...(earlier ?? []),
    value,
  ]);

const kind = () =>
  new Option('--kind <kind>', 'read the contract as this kind, instead of detecting it').choices(KINDS);
const header = () => repeatable('-H, --header <header>', 'send "Name: value" with each request');
const allow = () => repeatable('--allow <host>', 'let references and redirects reach this host');
const code = () => repeatable('--code <path>', 'count only findings that touch the source code in this file or folder');
const all = () => new Option('--all', 'list everything, also info and ignored findings');
const explain = () => new Option('--explain', 'prove each breaking schema finding with an example value');
const report = () => repeatable('--report <format=file>', 'also write the result to a file, such as sarif=drift.sarif');
const failOn = () =>
  new Option('--fail-on <severity>', 'the least severity that exits 2 (default: warning)').choices(SEVERITIES);

/** The command line. Each command's code is imported only when it runs, to keep the others' start quick. */
export function buildProgram(argv: readonly string[], finish: (exitCode: number) => void): Command {
  const program = new Command('driftmend')
    .description('Watches the APIs and MCP servers you depend on, and tells you what broke when they change.')
    .version(VERSION)
    .option('-c, --config <path>', 'the config file, whose folder is the workspace (default: driftmend.yaml)')
    .addOption(
      new Option('--format <format>', 'how to print the result; all but text and json are for check and diff')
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
    .description('start a workspace in this folder')
    .action(async (_, command: Command) =>
      finish(await (await import('./commands/init.ts')).init(command.optsWithGlobals())),
    );

  program
    .command('add')
    .description('watch a URL, a file, a curl command, a HAR recording or an MCP server, and try it once')
    .usage(
      '[options] [NAME] URL|FILE\n       driftmend add [options] [NAME] -- curl …\n       driftmend add [options] NAME -- COMMAND [ARGUMENT...]\n       driftmend add [options] [NAME] TARGET --probes',
    )
    .argument('<source...>')
    .option('--name <name>', "the target's name")
    .addOption(
      new Option('--type <type>', 'what is at the URL, instead of asking it').choices([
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
    .option('--probes', 'make live probes for the reads of a Postman collection, or of an approved OpenAPI target')
    .option('--base-url <url>', 'where the probes go; for a HAR, which of its hosts to watch')
    .option('--allow-writes', 'make a probe of a curl command that may write, and send it at every check')
    .option('--no-try', 'send nothing and start nothing')
    .option('--baseline <snapshot>', 'take its baseline from this GatePOST snapshot')
    .addOption(repeatable('--env <variable>', 'give the command NAME=value'))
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
    .description('capture a URL or file once; show its subjects and its deprecation signals')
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
    .description('capture targets and write them as their baselines')
    .argument('[targets...]', 'default: all')
    .option('--by <name>', "who approves (default: git's user.name)")
    .option('--note <text>', 'why')
    .option('--expect <hash>', 'refuse unless the source still has this snapshot hash')
    .option('--force', 'approve although it breaks a mapping')
    .action(async (names: string[], _, command: Command) =>
      finish(await (await import('./commands/approve.ts')).approve(names, command.optsWithGlobals())),
    );

  program
    .command('check')
    .description('capture targets and compare them with their baselines')
    .argument('[targets...]', 'ids, in which * stands for any text (default: all)')
    .option('--sunset-within <days>', 'exit 2 when something that you use sunsets this soon (default: 30)')
    .option('--dry-run', 'print the requests without sending them')
    .addOption(
      new Option('--daemon <url>', 'have a running daemon check, with the token in DRIFTMEND_TOKEN').conflicts([
        'dryRun',
        'explain',
        'code',
      ]),
    )
    .addOption(code())
    .addOption(failOn())
    .addOption(report())
    .addOption(explain())
    .addOption(all())
    .addOption(
      new Option(
        '--snapshot <file>',
        'as in GatePOST: hold --schema against this snapshot; any change exits 2',
      ).conflicts(['daemon', 'dryRun']),
    )
    .option('--schema <file>', 'with --snapshot: the live contract')
    .action(async (names: string[], { snapshot, schema }: { snapshot?: string; schema?: string }, command: Command) =>
      finish(
        (snapshot ?? schema) === undefined
          ? await (await import('./commands/check.ts')).check(names, command.optsWithGlobals())
          : await (await import('./commands/gatepost.ts')).checkSnapshot(command.optsWithGlobals()),
      ),
    );

  program
    .command('snapshot')
    .description('write a snapshot file as GatePOST does, for check --snapshot')
    .requiredOption('--schema <file>', 'the contract')
    .requiredOption('--out <file>', 'the snapshot to write')
    .requiredOption('--system <name>')
    .requiredOption('--environment <name>')
    .requiredOption('--server <name>')
    .requiredOption('--approved-by <name>')
    .action(async (_, command: Command) =>
      finish(await (await import('./commands/gatepost.ts')).snapshot(command.optsWithGlobals())),
    );

  program
    .command('diff')
    .description(
      'compare two files, baselines, URLs or git revisions (main:spec.yaml; - is standard input), or two instances',
    )
    .argument('<old>')
    .argument('<new>')
    .addOption(kind())
    .addOption(
      new Option('--direction <direction>', 'whether you send or receive a bare JSON Schema (default: both)').choices(
        DIRECTIONS,
      ),
    )
    .addOption(repeatable('--uses <subject>', 'count only findings about this subject; * stands for any text'))
    .addOption(code())
    .addOption(repeatable('--map <path>', "in samples, this object's keys are ids; !path says that they are not"))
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
    .description('show which subjects and fields your code, "uses" and mappings use, and where')
    .argument('[targets...]', 'default: all')
    .addOption(repeatable('--code <path>', 'also search the source code in this file or folder'))
    .option('--write', 'save what is found in code as "uses", for a daemon that has no checkout')
    .option('--all', 'list every field, and where it is used')
    .action(async (names: string[], _, command: Command) =>
      finish(await (await import('./commands/usage.ts')).usage(names, command.optsWithGlobals())),
    );

  program
    .command('mend')
    .description('find the mappings that a change breaks, and propose repairs')
    .usage('[options] [TARGET...]\n       driftmend mend [options] MAPPING --old FILE... --new FILE...')
    .argument('[targets...]', 'default: all. With --old, one JSONata file')
    .option('--write', 'apply the repairs that need no review')
    .option('--old <files...>', 'samples of the old shape, or its contract')
    .option('--new <files...>', 'samples of the new shape, or its contract')
    .option('--subject <subject>', 'with contracts: the operation or tool that the mapping is for')
    .addOption(
      new Option('--direction <direction>', 'input, where the mapping builds a request (default: output)').choices(
        DIRECTIONS,
      ),
    )
    .option('--root <key>', 'where the mapping finds the body: a key, or a variable such as $states.result')
    .addOption(kind())
    .addOption(header())
    .addOption(allow())
    .option('--all', 'show outputs whole')
    .action(async (names: string[], { old, new: fresh }: { old?: string[]; new?: string[] }, command: Command) => {
      const run =
        (old ?? fresh)
          ? (await import('./commands/mend-files.ts')).mendFiles
          : (await import('./commands/mend.ts')).mend;
      finish(await run(names, command.optsWithGlobals()));
    });

  program
    .command('rollback')
    .description("bring back a mapping's previous version")
    .argument('<target>')
    .argument('<mapping>')
    .option('--to <version>', 'this version instead')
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
    .description('list all deprecations and deadlines, soonest first')
    .argument('[targets...]', 'ids, or one URL or file (default: all targets)')
    .option('--used', 'only those on subjects that you use')
    .addOption(all())
    .action(async (names: string[], _, command: Command) =>
      finish(await (await import('./commands/sunsets.ts')).sunsets(names, command.optsWithGlobals())),
    );

  program
    .command('ignore')
    .description('set one finding aside, with a reason')
    .argument('<target>')
    .argument('<finding>', 'its id, or the start of it; "check --all" shows the ids')
    .requiredOption('--reason <text>', 'why')
    .option('--until <day>', 'the last day, as YYYY-MM-DD (default: for good)')
    .action(async (target: string, finding: string, _, command: Command) =>
      finish(await (await import('./commands/ignore.ts')).ignore(target, finding, command.optsWithGlobals())),
    );

  program
    .command('keys')
    .description('say that the keys of an object in a sample are data, such as labels, and not fields')
    .argument('<target>')
    .argument('<path>', 'where the object is, such as "items[].labels"; "$" is the whole body')
    .option('--fields', 'say the opposite: they are fields')
    .action(async (target: string, path: string, _, command: Command) =>
      finish(await (await import('./commands/keys.ts')).keys(target, path, command.optsWithGlobals())),
    );

  program
    .command('snooze')
    .description('keep a notice from alerting and from failing checks, until a day')
    .argument('<target>')
    .argument('<notice>', 'its id, or its subject')
    .requiredOption('--until <day>', 'the last day, as YYYY-MM-DD')
    .requiredOption('--reason <text>', 'why')
    .action(async (target: string, notice: string, _, command: Command) =>
      finish(await (await import('./commands/snooze.ts')).snooze(target, notice, command.optsWithGlobals())),
    );

  program
    .command('traffic')
    .description('show which subjects and versions your applications call')
    .argument('[targets...]', 'default: all')
    .option('--import <file>', "first record a HAR file's calls to this target's vendor")
    .addOption(repeatable('--host <host>', "the vendor's host, where the target does not tell"))
    .option('--write-uses', 'add the called subjects to "uses"')
    .action(async (names: string[], _, command: Command) =>
      finish(await (await import('./commands/traffic.ts')).traffic(names, command.optsWithGlobals())),
    );

  program
    .command('setup')
    .description("add an account through its target's setup fields")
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
    .argument('<target>', 'an id, such as remote or remote+acme')
    .option('--port <port>', 'the port on 127.0.0.1 that the browser comes back to (default: a free one)')
    .action(async (target: string, _, command: Command) =>
      finish(await (await import('./commands/login.ts')).login(target, command.optsWithGlobals())),
    );

  program
    .command('rekey')
    .description('encrypt all stored secrets under the current DRIFTMEND_KEY')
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
    .description('list the rules and their severities')
    .action(async (_, command: Command) =>
      finish(await (await import('./commands/rules.ts')).rules(command.optsWithGlobals())),
    );

  addDaemonCommands(program, finish);
  addClusterCommands(program, finish);
  return program;
}
