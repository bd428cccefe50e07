// Pinned to a release without types, because 1.6 crashes Node 20 when it is loaded.
declare module 'fs-native-extensions' {
  /** Takes an exclusive lock on an open file, unless another descriptor holds one. */
  export function tryLock(descriptor: number): boolean;
}
