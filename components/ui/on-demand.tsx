'use client';

import { createContext, use, useEffect, useState, type ComponentType, type ReactNode } from 'react';
import { ActionError } from '../forms/call-action';
import { toastConnectionFailure } from '../forms/if-connected';

const RETRY_MS = 3000;

/** False inside a section that has not been opened yet. */
export const IsWanted = createContext(true);

/**
 * A component whose code is fetched when it is first shown. If that fails, a toast says so and it tries again. With
 * `next/dynamic` the error page would replace it, and with it whatever was typed or revealed. A `placeholder` of its size
 * keeps the page from moving when it arrives.
 */
export function onDemand<Props extends object>(
  load: () => Promise<ComponentType<Props>>,
): ComponentType<Props & { placeholder?: ReactNode }> {
  let loaded: ComponentType<Props> | undefined;
  return function OnDemand(props: Props & { placeholder?: ReactNode }): ReactNode {
    const isWanted = use(IsWanted);
    const [Loaded, setLoaded] = useState(() => loaded);
    const [attempt, setAttempt] = useState(0);
    useEffect(() => {
      if (!isWanted || Loaded) return;
      load().then(
        (component) => setLoaded(() => (loaded = component)),
        () => {
          toastConnectionFailure(new ActionError('offline'));
          setTimeout(() => setAttempt(attempt + 1), RETRY_MS);
        },
      );
    }, [isWanted, Loaded, attempt]);
    return Loaded ? <Loaded {...props} /> : props.placeholder;
  };
}
