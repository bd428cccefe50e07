import 'server-only';
import type { ByteRange, Bytes } from '../io/bytes';

/** Blob storage. Keys look like relative paths. A write or a move is durable once it has returned. */
export interface ObjectStore {
  /** For messages: a folder or an s3:// URL. */
  readonly location: string;
  /** For a new key. If `bytes` throws, nothing is left. A crash may leave a partial object. */
  write: (key: string, bytes: Bytes) => Promise<void>;
  /** Atomically creates or replaces `to`. */
  move: (from: string, to: string) => Promise<void>;
  /** `move`, from a file on this node. */
  moveIn: (path: string, to: string) => Promise<void>;
  /** Throws an error with the code ENOENT if there is no such key. */
  read: (key: string, range?: ByteRange) => Bytes;
  /** Like `read`, but may reuse one buffer: a chunk is valid only until the next is read. */
  readReusingBuffer: (key: string, range?: ByteRange) => Bytes;
  /** A URL that lets whoever has it download the object for some seconds, as an attachment. A disk has none. */
  signedUrl?: (key: string, seconds: number, disposition: string) => Promise<string>;
  sizeOf: (key: string) => Promise<number | undefined>;
  /** A key that is not there is no error. */
  remove: (key: string) => Promise<void>;
  /** Everything below a folder, at any depth. */
  list: (folder: string) => AsyncIterable<{ key: string; modifiedAt: Date }>;
}
