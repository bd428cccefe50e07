import { join } from 'node:path';
import { PassThrough, type Writable } from 'node:stream';
import { log } from '../../observability/log';
import { processWide } from '../../runtime/process-wide';
import type { Command, Ending, GitProcess } from './children.mjs';
import { runChild, startChild } from './children.mjs';
import type { Order, Report } from './main.mjs';
import { spawn, type ChildProcess } from 'node:child_process';
import type { Socket } from 'node:net';

export type { Ending, GitProcess };

type Listener = (report: Report, socket?: Socket) => void;

class Launcher {
  private child: ChildProcess | undefined;
  private lastId = 0;
  private readonly listeners = new Map<number, Listener>();

  constructor(private readonly script: string) {
    this.running();
  }

  /** Starts another if the last one has died. */
  private running(): ChildProcess {
    if (this.child) return this.child;
    // In a session of its own, so that Ctrl-C reaches neither it nor Git.
    const child = spawn(process.execPath, ['--max-semi-space-size=1', '--v8-pool-size=1', this.script], {
      cwd: '/',
      env: { NODE_ENV: process.env.NODE_ENV },
      detached: true,
      // As JSON, Git's output could grow sixfold.
      serialization: 'advanced',
      stdio: ['ignore', 'ignore', 'inherit', 'ipc'],
    });
    const giveUp = (): void => {
      if (this.child !== child) return;
      this.child = undefined;
      log().error('the launcher of Git has ended, and is started again when it is needed');
      for (const [id, listener] of this.listeners)
        listener({ id, ending: { status: 'the end of its launcher', stderr: '' } });
    };
    child.on('message', (report: Report, socket) =>
      this.listeners.get(report.id)?.(report, socket as Socket | undefined),
    );
    return (this.child = child.on('disconnect', giveUp).on('error', giveUp));
  }

  /** Returns the function that stops the command. */
  send(order: Omit<Order, 'id'>, listener: Listener): () => void {
    const id = ++this.lastId;
    const child = this.running();
    this.listeners.set(id, (report, socket) => {
      if (report.ending) this.listeners.delete(id);
      listener(report, socket);
    });
    child.send({ ...order, id }, () => undefined);
    return () => void (this.listeners.has(id) && child.send({ id }, () => undefined));
  }

  close(): void {
    const { child } = this;
    this.child = undefined;
    if (child?.connected) child.disconnect();
  }
}

function slot(): { launcher?: Launcher } {
  return processWide('git-launcher', () => ({}));
}

/** From now on, this process starts no Git itself. The operator's commands do without. */
export function startGitLauncher(root: string): { stop: () => void } {
  const launcher = (slot().launcher = new Launcher(join(root, 'platform/git/launcher/main.mjs')));
  return {
    stop() {
      slot().launcher = undefined;
      launcher.close();
    },
  };
}

export function launchShort(command: Command): Promise<Ending & { stdout?: Buffer }> {
  const { launcher } = slot();
  if (!launcher) return runChild(command);
  return new Promise((resolve) => launcher.send({ run: command }, ({ ending }) => ending && resolve(ending)));
}

export async function launchStreaming(command: Command): Promise<GitProcess> {
  const { launcher } = slot();
  if (!launcher) {
    const child = startChild({ ...command, ownGroup: true });
    // Node drops the output of a process that ends before anybody reads it.
    return {
      ...child,
      stdout: child.stdout.pipe(new PassThrough()).on('close', () => child.stdout.destroy()),
    };
  }
  return new Promise((resolve, reject) => {
    let stdin: Writable = new PassThrough().resume().on('error', () => undefined);
    let end: (ending: Ending) => void;
    const ended = new Promise<Ending>((settle) => (end = settle));
    const stop = launcher.send({ start: command }, ({ stream, ending }, socket) => {
      socket?.on('error', () => undefined);
      // A command that ends at once has no input left to hand over.
      if (stream === 'stdin' && socket) stdin = socket;
      if (stream === 'stdout' && socket) resolve({ stdin, stdout: socket, ended, stop });
      if (!ending) return;
      stdin.destroy();
      end(ending);
      reject(new Error(`Git could not be started (${ending.status}).`));
    });
  });
}
