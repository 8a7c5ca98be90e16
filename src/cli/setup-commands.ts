import { type Command, Option } from 'commander';
import { DIRECTIONS, SEVERITIES } from '../model/finding.ts';
import { code, header, kind, repeatable } from './options.ts';

const withRouting = (command: Command) =>
  command
    .addOption(new Option('--min-severity <severity>', 'the least severity that it gets').choices(SEVERITIES))
    .addOption(repeatable('--tag <tag>', 'only alerts about targets with this tag; "" for every target'))
    .addOption(repeatable('--event <event>', 'only these events, such as "notice.*"; "" for every event'));

/** The commands that set up targets, accounts, alerts and mappings, so that the config file needs no editing. */
export function addSetupCommands(program: Command, argv: readonly string[], finish: (exitCode: number) => void): void {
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

  const channels = () => import('./commands/channel.ts');
  const channel = program.command('channel').description('add, route, list or remove the channels that alerts go to');
  withRouting(channel.command('add'))
    .description('send a test alert to a new channel, and add it if that arrives. Secrets go to .env')
    .argument('<name>')
    .argument('[url]', 'a webhook of yours, or one of Slack, Discord or Teams')
    .addOption(
      new Option('--type <type>', 'where the URL does not tell').choices([
        'webhook',
        'slack',
        'discord',
        'teams',
        'pagerduty',
        'email',
      ]),
    )
    .addOption(repeatable('--set <setting>', 'any other setting as NAME=value, such as secret, routingKey, host or to'))
    .option('--no-test', 'add it without sending a test alert')
    .action(async (name: string, url: string | undefined, _, command: Command) =>
      finish(await (await channels()).add(name, url, command.optsWithGlobals())),
    );
  withRouting(channel.command('route'))
    .description('change which alerts a channel gets')
    .argument('<name>')
    .action(async (name: string, _, command: Command) =>
      finish(await (await channels()).route(name, command.optsWithGlobals())),
    );
  channel
    .command('list')
    .description('list the channels, and which alerts each gets')
    .action(async (_, command: Command) => finish(await (await channels()).list(command.optsWithGlobals())));
  channel
    .command('remove')
    .description('take a channel out of the config')
    .argument('<name>')
    .action(async (name: string, _, command: Command) =>
      finish(await (await channels()).remove(name, command.optsWithGlobals())),
    );

  program
    .command('mapping')
    .description('add a JSONata mapping to a target, so that driftmend checks and repairs it')
    .command('add')
    .description("run a mapping on the vendor's data, and add it to the target")
    .argument('<target>')
    .argument('<name>')
    .option('--subject <subject>', 'the operation, tool or probe that it is for, where the target has several')
    .addOption(
      new Option('--file <path>', 'its file; one outside the workspace is copied in').conflicts(['expression', 'to']),
    )
    .addOption(new Option('--expression <text>', 'its text, for mappings/NAME.jsonata').conflicts('to'))
    .option('--to <file>', 'draft it, so that it gives what this JSON Schema describes')
    .addOption(
      new Option('--direction <direction>', 'input, where the mapping builds a request (default: output)')
        .choices(DIRECTIONS)
        .conflicts('to'),
    )
    .addOption(new Option('--root <key>', 'the key under which the mapping finds the body').conflicts('to'))
    .option('--sample <file>', "run it on this JSON instead of the vendor's")
    .option('--dry-run', 'only show its output')
    .action(async (target: string, name: string, _, command: Command) =>
      finish(await (await import('./commands/mapping.ts')).addMapping(target, name, command.optsWithGlobals())),
    );
}
