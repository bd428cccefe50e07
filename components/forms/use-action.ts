import { useRef, useState } from 'react';

export interface Running {
  busy: boolean;
  error: unknown;
  /** Does nothing while an earlier call is under way, so that a double click acts once. */
  run: (work: () => Promise<void>) => void;
}

/** Unlike a react-query mutation, this keeps no result: some results are secrets. */
export function useAction(): Running {
  const running = useRef(false);
  const [busy, setBusy] = useState(false);
  const [error, setError] = useState<unknown>();

  function run(work: () => Promise<void>): void {
    if (running.current) return;
    running.current = true;
    setBusy(true);
    setError(undefined);
    void work()
      .catch(setError)
      .finally(() => {
        running.current = false;
        setBusy(false);
      });
  }

  return { busy, error, run };
}
