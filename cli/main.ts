import { join } from 'node:path';
import { Command } from 'commander';
import { declareFullNode } from '@/platform/config/mode';
import { describeForOperator } from '@/platform/runtime/errors';
import { RELEASE } from '@/platform/runtime/release';
import { backupCommands } from './backup/commands';
import { verify } from './backup/verify';
import { doctor } from './doctor/doctor';
import type { Launch } from './launch';
import { resetPassword, type ResetOptions } from './reset-password';
import { rotateKeyCommand } from './rotate-key';
import { serve } from './serve';
import { tokenCommand } from './token/command';

function program(launch: Launch): Command {
  const gatepass = new Command('gatepass')
    .description('Scoped, revocable access to Git repositories, container images and packages for machines.')
    .version(RELEASE.version)
    .showHelpAfterError('See `gatepass --help`.')
    .addHelpText(
      'after',
      `\nAll but token, run and credential take the server's settings from the environment. The manual is in ${join(launch.root, 'docs')}.`,
    );
  gatepass
    .command('serve')
    .description('start the server; its settings are environment variables, listed in docs/configuration.md')
    .action(() => serve(launch));
  gatepass
    .command('doctor')
    .description(
      'check git, the database, storage, the instance key and the public URL, and say how to mend each',
    )
    .action(() => doctor(launch));
  for (const command of backupCommands(launch)) gatepass.addCommand(command);
  gatepass
    .command('verify')
    .description('read every blob, manifest and repository, and list what is damaged or missing')
    .option('--recount', 'first set the storage totals to what is stored; pushes of images wait meanwhile')
    .action((options: { recount?: true }) => verify(launch, options));
  gatepass
    .command('reset-password')
    .description(
      'give a user a new password, unblock them, end their sessions, clear their second factor and disconnect their single sign-on',
    )
    .argument('<user>', 'the username, such as root')
    .option('--password-stdin', 'read the password from standard input instead of making one up')
    .option('--allow-passwords', 'also switch off the setting that allows only single sign-on')
    .action((username: string, options: ResetOptions) => resetPassword(launch, username, options));
  gatepass.addCommand(rotateKeyCommand(launch));
  gatepass.addCommand(tokenCommand());

  // Listed here for the help. The launcher hands these to cli/run and cli/credential, which must not wait for this bundle.
  gatepass
    .command('run')
    .description("run a command with a project's CI variables; see `gatepass run --help`");
  gatepass
    .command('credential')
    .description(
      "exchange a workload's ID token, as a helper for Git, Docker or the kubelet; see `gatepass credential --help`",
    );
  return gatepass;
}

export async function main(launch: Launch, args: string[] = process.argv.slice(2)): Promise<never> {
  declareFullNode();
  try {
    await program(launch).parseAsync(args, { from: 'user' });
  } catch (error) {
    const remedy = describeForOperator(error);
    console.error(remedy ? `gatepass: ${remedy}` : error);
    process.exit(1);
  }
  // Next.js keeps timers and watchers that would hold the process open.
  process.exit(0);
}
