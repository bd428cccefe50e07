import { randomUUID } from 'node:crypto';
import { mkdir, open, unlink, type FileHandle } from 'node:fs/promises';
import { join } from 'node:path';
import { Writable } from 'node:stream';
import { readWithReusedBuffer } from '../io/files';
import { isStalled, type ClientLink } from '../http/request-context';
import { writeAll } from '../io/write-all';

const WAKE_MS = 100;

interface Reader {
  position: number;
  link: ClientLink | undefined;
}

/** Opens a temporary file and unlinks it, so that nothing is left however the process ends. */
async function openUnlinkedFile(folder: string): Promise<FileHandle> {
  const path = join(folder, `.pack-${randomUUID()}`);
  await mkdir(folder, { recursive: true });
  const file = await open(path, 'wx+', 0o600);
  await unlink(path);
  return file;
}

/**
 * Fans one process's output out to any number of readers through a file, so that each reads at its own pace. If the
 * file runs out of space, the existing readers get the rest in lockstep from the process, with backpressure.
 */
export class Spool implements ClientLink {
  /** Fires when the last reader has left before the end. */
  readonly abandoned = new AbortController();
  /** The file's size in bytes. */
  size = 0;
  private file: FileHandle | undefined;
  private overflow: { start: number; chunk: Buffer } | undefined;
  private outcome: { succeeded: boolean } | { error: unknown } | undefined;
  private isKept = true;
  private waking: NodeJS.Timeout | undefined;
  private readonly readers = new Set<Reader>();
  private readonly waiting: (() => void)[] = [];

  readonly input = new Writable({
    highWaterMark: 1024 * 1024,
    writev: (chunks, done) =>
      void this.append(chunks.map(({ chunk }) => chunk as Buffer)).then(() => done(), done),
  });

  constructor(
    private readonly folder: string,
    private readonly room: { take: (bytes: number) => boolean; give: (bytes: number) => void },
  ) {}

  get isIdle(): boolean {
    return this.readers.size === 0;
  }

  /** Whether a new reader would get the complete output. */
  get isWhole(): boolean {
    const hasFailed = this.outcome !== undefined && !('succeeded' in this.outcome && this.outcome.succeeded);
    return !hasFailed && !this.overflow && !this.abandoned.signal.aborted;
  }

  get hasOverflowed(): boolean {
    return this.overflow !== undefined;
  }

  /** The readers act as one client: the longest stall among those that the process is waiting for. */
  get stalledSeconds(): number {
    return this.awaited().reduce((worst, { link }) => Math.max(worst, link?.stalledSeconds ?? 0), 0);
  }

  cut(): void {
    for (const { link } of this.awaited()) if (isStalled(link)) link?.cut();
  }

  async finish(producing: Promise<boolean>): Promise<void> {
    const outcome = await producing.then(
      (succeeded) => ({ succeeded }),
      (error: unknown) => ({ error }),
    );
    await new Promise((written) => this.input.end(written));
    this.outcome = outcome;
    this.changed();
  }

  /** Frees the file, once its readers have ended. */
  release(): void {
    this.isKept = false;
    this.changed();
  }

  /** Each chunk is valid only until the next is read. Returns whether the process succeeded. */
  async *read(link: ClientLink | undefined, signal?: AbortSignal): AsyncGenerator<Buffer, boolean> {
    const reader = { position: 0, link };
    const wake = (): void => this.changed();
    const scratch = {};
    this.readers.add(reader);
    signal?.addEventListener('abort', wake);
    try {
      for (;;) {
        signal?.throwIfAborted();
        const { file, size, overflow, outcome } = this;
        if (file && reader.position < size) {
          yield* readWithReusedBuffer(file, reader.position, size, scratch);
          reader.position = size;
        } else if (overflow?.start === reader.position) {
          yield overflow.chunk;
          reader.position += overflow.chunk.length;
          wake();
        } else if (!outcome) await this.change();
        else if ('error' in outcome) throw outcome.error;
        else return outcome.succeeded;
      }
    } finally {
      signal?.removeEventListener('abort', wake);
      this.readers.delete(reader);
      if (this.isIdle && !this.outcome) this.abandoned.abort();
      wake();
    }
  }

  /** Returns whether the process succeeded. */
  async copyTo(
    openTarget: () => Writable,
    link: ClientLink | undefined,
    signal: AbortSignal,
  ): Promise<boolean> {
    const chunks = this.read(link, signal);
    let target: Writable | undefined;
    try {
      for (;;) {
        const next = await chunks.next();
        if (next.done) return next.value;
        await writeAll([next.value], (target ??= openTarget()));
      }
    } finally {
      await chunks.return(false);
    }
  }

  private awaited(): Reader[] {
    return [...this.readers].filter(({ position }) => position <= (this.overflow?.start ?? -1));
  }

  private async append(chunks: Buffer[]): Promise<void> {
    if (!this.overflow && (await this.store(chunks))) return this.grew();
    const start = this.overflow ? this.overflow.start + this.overflow.chunk.length : this.size;
    this.overflow = { start, chunk: Buffer.concat(chunks) };
    this.changed();
    const watching = setInterval(() => {
      if (this.awaited().length < this.readers.size) this.cut();
    }, 1000);
    while (this.awaited().length > 0) await this.change();
    clearInterval(watching);
  }

  private async store(chunks: Buffer[]): Promise<boolean> {
    const length = chunks.reduce((total, chunk) => total + chunk.length, 0);
    if (!this.room.take(length)) return false;
    // A full disk must not stop clones.
    this.file ??= await openUnlinkedFile(this.folder).catch(() => undefined);
    const written = await this.file?.writev(chunks).catch(() => undefined);
    const isStored = written?.bytesWritten === length;
    if (isStored) this.size += length;
    else this.room.give(length);
    return isStored;
  }

  /**
   * Throttles wake-ups. Git writes small chunks, and waking every reader for each would cost more than computing the
   * pack.
   */
  private grew(): void {
    this.waking ??= setTimeout(() => {
      this.waking = undefined;
      this.changed();
    }, WAKE_MS);
  }

  private change(): Promise<void> {
    return new Promise((wake) => this.waiting.push(wake));
  }

  private changed(): void {
    for (const wake of this.waiting.splice(0)) wake();
    if (!this.file || !this.outcome || !this.isIdle || (this.isKept && this.isWhole)) return;
    void this.file.close().catch(() => undefined);
    this.file = undefined;
    this.room.give(this.size);
  }
}
