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
    .description('run the daemon, which checks on a schedule, sends alerts and serves the status page')
    .option('--host <host>', 'the address to listen on (default: 127.0.0.1)')
    .option('--port <port>', 'the port to listen on (default: 7420)')
    .option('--allow-local-targets', 'let the API add targets that run a command or read outside the workspace')
    .action(async (_, command: Command) =>
      finish(await (await import('./commands/serve.ts')).serve(command.optsWithGlobals())),
    );

  program
    .command('demo')
    .description('watch a simulated vendor break an application, then fix it in the status page')
    .option('--port <port>', 'the port to listen on (default: a free one)')
    .option('--pause <seconds>', 'how long the vendor waits before it ships its changes', '10')
    .action(async (_, command: Command) =>
      finish(await (await import('./commands/demo.ts')).demo(command.optsWithGlobals())),
    );

  withScopeFlags(program.command('gateway'))
    .description('proxy an MCP server over stdio, passing on only the tools that you approved')
    .argument('<target>')
    .action(async (id: string, _, command: Command) =>
      finish(await (await import('./commands/gateway.ts')).gateway(id, command.optsWithGlobals())),
    );

  program
    .command('mcp')
    .description('run driftmend itself as an MCP server over stdio, for a coding agent')
    .option('--allow-approve', 'also let the agent approve baselines and accept repairs')
    .action(async (_, command: Command) =>
      finish(await (await import('./commands/mcp.ts')).mcp(command.optsWithGlobals())),
    );

  program
    .command('test-alerts')
    .description('send a test alert to your alert channels')
    .argument('[channels...]', 'default: all')
    .action(async (names: string[], _, command: Command) =>
      finish(await (await import('./commands/test-alerts.ts')).testAlerts(names, command.optsWithGlobals())),
    );

  const secret = program
    .command('secret')
    .description('list and delete the secrets and other data that are stored encrypted');
  secret
    .command('list')
    .description('list the names, never the values')
    .action(async (_, command: Command) =>
      finish(await (await import('./commands/secret.ts')).listSecrets(command.optsWithGlobals())),
    );
  secret
    .command('delete')
    .description('delete stored secrets, logins, samples or proposed repairs; works without DRIFTMEND_KEY')
    .argument('<names...>', 'as "secret list" shows them')
    .option('--note <text>', 'the reason, for the audit log')
    .action(async (names: string[], _, command: Command) =>
      finish(await (await import('./commands/secret.ts')).deleteSecrets(names, command.optsWithGlobals())),
    );

  const token = program.command('token').description('create, list and revoke access tokens for the daemon');
  withScopeFlags(token.command('create'))
    .description('create a token and print it; it cannot be shown again')
    .argument('<name>')
    .addOption(new Option('--role <role>', 'what the token may do').choices(ROLES).makeOptionMandatory())
    .option('--instance <id>', 'with --role gateway: the one target instance that the token gives access to')
    .option('--days <days>', 'how long it is valid (default: until it is revoked)')
    .option('--note <text>', 'the reason, for the audit log')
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
    .description('revoke a token, with immediate effect')
    .argument('<name>')
    .option('--note <text>', 'the reason, for the audit log')
    .action(async (name: string, _, command: Command) =>
      finish(await (await import('./commands/token.ts')).revokeToken(name, command.optsWithGlobals())),
    );

  program
    .command('backup')
    .description('copy the database to a file; safe while the daemon runs')
    .argument('<file>')
    .action(async (path: string, _, command: Command) =>
      finish(await (await import('./commands/backup.ts')).backup(path, command.optsWithGlobals())),
    );
}

/** The commands of a cluster, which all need `DRIFTMEND_DATABASE_URL`. */
export function addClusterCommands(program: Command, finish: (exitCode: number) => void): void {
  program
    .command('worker')
    .description("run a share of the cluster's checks and alerts, without serving the status page or the API")
    .option('--port <port>', 'serve /metrics, /healthz and /readyz on this port')
    .option('--host <address>', 'the address for --port; default is 127.0.0.1')
    .action(async (_, command: Command) =>
      finish(await (await import('./commands/serve.ts')).worker(command.optsWithGlobals())),
    );

  const withSyncFlags = (command: Command) =>
    command
      .option('--force', 'if a file changed both locally and in the cluster, overwrite the receiving side')
      .option('--dry-run', 'only say what would be written');
  withSyncFlags(program.command('push'))
    .description("upload this folder's config, baselines and mappings to the cluster")
    .option('--note <text>', 'the reason, for the audit log')
    .action(async (_, command: Command) =>
      finish(await (await import('./commands/sync.ts')).push(command.optsWithGlobals())),
    );
  withSyncFlags(program.command('pull'))
    .description("download the cluster's config, baselines and mappings into this folder")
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
