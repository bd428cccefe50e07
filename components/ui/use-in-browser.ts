import { useSyncExternalStore } from 'react';

const neverChanges = (): (() => void) => () => undefined;

/** False on the server and during hydration, so that the two render alike. */
export function useInBrowser(): boolean {
  return useSyncExternalStore(
    neverChanges,
    () => true,
    () => false,
  );
}
