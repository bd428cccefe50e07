import { Command } from 'commander';
import { OperatorError } from '@/platform/errors';
import { RELEASE } from '@/platform/release';
import type { Launch } from './launch';
import { resetPassword } from './reset-password';
import { serve } from './serve/serve';
import { tokenCommand } from './token/command';

function program(launch: Launch): Command {
  const gatepass = new Command('gatepass')
    .description('Scoped, revocable access to Git repositories, container images and packages for machines.')
    .version(RELEASE.version);
  gatepass
    .command('serve')
    .description('start the server; its settings are environment variables, listed in docs/configuration.md')
    .action(() => serve(launch));
  gatepass
    .command('reset-password')
    .description('give a user a new password, unblock them and end their sessions')
    .argument('<user>', 'the username, such as root')
    .option('--password-stdin', 'read the password from standard input instead of making one up')
    .action((username: string, options: { passwordStdin?: true }) =>
      resetPassword(launch, username, options),
    );
  gatepass.addCommand(tokenCommand());

  // Listed here for the help. The launcher hands it to cli/run, which must not wait for this bundle.
  gatepass
    .command('run')
    .description("run a command with a project's CI variables; see `gatepass run --help`");
  return gatepass;
}

export async function main(launch: Launch, args: string[] = process.argv.slice(2)): Promise<never> {
  try {
    await program(launch).parseAsync(args, { from: 'user' });
  } catch (error) {
    console.error(error instanceof OperatorError ? `gatepass: ${error.message}` : error);
    process.exit(1);
  }
  // Next.js keeps timers and watchers that would hold the process open.
  process.exit(0);
}
