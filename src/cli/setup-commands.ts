import { type Command, Option } from 'commander';
import { DIRECTIONS, SEVERITIES } from '../model/finding.ts';
import { repeatable } from './options.ts';

const withRouting = (command: Command) =>
  command
    .addOption(new Option('--min-severity <severity>', 'the least severity that it gets').choices(SEVERITIES))
    .addOption(repeatable('--tag <tag>', 'only alerts about targets with this tag; "" for every target'))
    .addOption(repeatable('--event <event>', 'only these events, such as "notice.*"; "" for every event'));

/** The commands that set up alerts and mappings, so that the config file needs no editing. */
export function addSetupCommands(program: Command, finish: (exitCode: number) => void): void {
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
