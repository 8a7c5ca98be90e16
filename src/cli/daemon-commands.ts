import { type Command, Option } from 'commander';
import { ROLES } from '../model/access.ts';

const collect = (value: string, earlier: string[] = []) => [...earlier, value];

const withScopeFlags = (command: Command) =>
  command
    .option('--read-only', 'only tools that are approved as read-only')
    .option('--tag <tag>', 'only tools with this tag in gateway.tags; repeat for more', collect)
    .option('--tool <pattern>', 'only tools with this name; repeat for more', collect);

/** The commands that run the daemon and look after it. */
export function addDaemonCommands(program: Command, finish: (exitCode: number) => void): void {
  program
    .command('serve')
    .description('run the daemon: checks on schedule, alerts and the status page')
    .option('--host <host>', 'the address to listen on (default: 127.0.0.1)')
    .option('--port <port>', 'the port to listen on (default: 7420)')
    .option('--allow-local-targets', 'let the API add targets that run a command or read outside the workspace')
    .action(async (_, command: Command) =>
      finish(await (await import('./commands/serve.ts')).serve(command.optsWithGlobals())),
    );

  program
    .command('demo')
    .description('run the daemon beside a stand-in vendor that drifts; it leaves nothing behind')
    .option('--port <port>', 'the port to listen on (default: a free one)')
    .option('--pause <seconds>', "the time between the vendor's changes", '10')
    .action(async (_, command: Command) =>
      finish(await (await import('./commands/demo.ts')).demo(command.optsWithGlobals())),
    );

  withScopeFlags(program.command('gateway'))
    .description("serve a target's approved tools over stdio, for a desktop client")
    .argument('<target>')
    .action(async (id: string, _, command: Command) =>
      finish(await (await import('./commands/gateway.ts')).gateway(id, command.optsWithGlobals())),
    );

  program
    .command('mcp')
    .description("serve driftmend's own tools over stdio, for a coding agent")
    .option('--allow-approve', 'also let it approve baselines and accept repairs')
    .action(async (_, command: Command) =>
      finish(await (await import('./commands/mcp.ts')).mcp(command.optsWithGlobals())),
    );

  program
    .command('test-alerts')
    .description('send a test alert')
    .argument('[channels...]', 'default: all')
    .action(async (names: string[], _, command: Command) =>
      finish(await (await import('./commands/test-alerts.ts')).testAlerts(names, command.optsWithGlobals())),
    );

  const secret = program.command('secret').description('list and delete what is stored encrypted');
  secret
    .command('list')
    .description('list the names, never the values')
    .action(async (_, command: Command) =>
      finish(await (await import('./commands/secret.ts')).listSecrets(command.optsWithGlobals())),
    );
  secret
    .command('delete')
    .description('delete typed secrets, logins, samples or proposals; it needs no key')
    .argument('<names...>', 'as "secret list" shows them')
    .option('--note <text>', 'why')
    .action(async (names: string[], _, command: Command) =>
      finish(await (await import('./commands/secret.ts')).deleteSecrets(names, command.optsWithGlobals())),
    );

  const token = program.command('token').description("make, list and revoke the daemon's tokens");
  withScopeFlags(token.command('create'))
    .description('make a token and print it, this once')
    .argument('<name>')
    .addOption(new Option('--role <role>', 'what it may do').choices(ROLES).makeOptionMandatory())
    .option('--instance <id>', 'for the role gateway: the one instance that it opens')
    .option('--days <days>', 'how long it is valid (default: until it is revoked)')
    .option('--note <text>', 'why')
    .action(async (name: string, _, command: Command) =>
      finish(await (await import('./commands/token.ts')).createToken(name, command.optsWithGlobals())),
    );
  token
    .command('list')
    .description('list the tokens, without their values')
    .action(async (_, command: Command) =>
      finish(await (await import('./commands/token.ts')).listTokens(command.optsWithGlobals())),
    );
  token
    .command('revoke')
    .description('end a token at once')
    .argument('<name>')
    .option('--note <text>', 'why')
    .action(async (name: string, _, command: Command) =>
      finish(await (await import('./commands/token.ts')).revokeToken(name, command.optsWithGlobals())),
    );

  program
    .command('backup')
    .description('copy the database, also while the daemon runs')
    .argument('<file>')
    .action(async (path: string, _, command: Command) =>
      finish(await (await import('./commands/backup.ts')).backup(path, command.optsWithGlobals())),
    );
}

/** The commands of a cluster, which all need `DRIFTMEND_DATABASE_URL`. */
export function addClusterCommands(program: Command, finish: (exitCode: number) => void): void {
  program
    .command('worker')
    .description("take a share of a cluster's checks and alerts, without the page and the API")
    .option('--port <port>', 'serve /metrics, /healthz and /readyz on this port')
    .option('--host <address>', 'the address for --port; default is 127.0.0.1')
    .action(async (_, command: Command) =>
      finish(await (await import('./commands/serve.ts')).worker(command.optsWithGlobals())),
    );

  const withSyncFlags = (command: Command) =>
    command
      .option('--force', 'where both sides have changed a file, replace the other')
      .option('--dry-run', 'only say what would be written');
  withSyncFlags(program.command('push'))
    .description("send this checkout's workspace to the cluster")
    .option('--note <text>', 'why')
    .action(async (_, command: Command) =>
      finish(await (await import('./commands/sync.ts')).push(command.optsWithGlobals())),
    );
  withSyncFlags(program.command('pull'))
    .description("bring the cluster's workspace into this checkout")
    .action(async (_, command: Command) =>
      finish(await (await import('./commands/sync.ts')).pull(command.optsWithGlobals())),
    );

  program
    .command('migrate')
    .description('copy the workspace and its SQLite database into an empty PostgreSQL database')
    .action(async (_, command: Command) =>
      finish(await (await import('./commands/migrate.ts')).migrate(command.optsWithGlobals())),
    );
}
