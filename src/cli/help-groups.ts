import { type Command, Help } from 'commander';

/** The headings of `driftmend --help` and their commands, both in the order in which they are shown. */
const GROUPS: Record<string, readonly string[]> = {
  'Try it, with no config file:': ['demo', 'diff', 'inspect'],
  'Set up what to watch:': ['init', 'add', 'approve', 'channel', 'test-alerts', 'mapping', 'setup', 'login'],
  'Find out what changed:': ['check', 'serve', 'sunsets', 'usage', 'traffic'],
  'Respond to a change:': ['mend', 'rollback', 'infer', 'ignore', 'snooze', 'keys'],
  'Connect AI agents over MCP:': ['gateway', 'mcp'],
  'Administer the daemon:': ['token', 'secret', 'rekey', 'backup'],
  'Run a cluster on PostgreSQL:': ['migrate', 'worker', 'push', 'pull'],
  'Move from GatePOST, another schema drift checker:': ['snapshot'],
  'Look things up:': ['rules', 'schema', 'help'],
};
const ORDER = Object.values(GROUPS).flat();

/** Lists the program's commands by task. Call it last, once all of them have been added. */
export function groupByTask(program: Command): Command {
  const standard = new Help();
  program.helpCommand('help [command]', "show a command's arguments and options");
  for (const command of standard.visibleCommands(program)) {
    const heading = Object.keys(GROUPS).find((key) => GROUPS[key]?.includes(command.name()));
    if (heading) command.helpGroup(heading);
  }
  return program.configureHelp({
    ...program.configureHelp(),
    // Left alone, commander orders groups and commands as they were added.
    visibleCommands: (parent) =>
      standard.visibleCommands(parent).toSorted((a, b) => ORDER.indexOf(a.name()) - ORDER.indexOf(b.name())),
    groupItems: (_, visible, headingOf) => standard.groupItems(visible, visible, headingOf),
    // With their arguments, the names would take half of each line.
    subcommandTerm: (command) => command.name(),
  });
}
