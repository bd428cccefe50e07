'use client';

import { createContext, use, useEffect, useState, type ComponentType, type ReactNode } from 'react';
import { toast } from 'sonner';
import { ActionError } from '../forms/call-action';
import { FailureText } from '../forms/failure-notice';

/** False inside a section that has not been opened yet. */
export const IsWanted = createContext(true);

/**
 * A component whose code is fetched when it is first shown. If that fails, a toast says so and the page stays. With
 * `next/dynamic` the error page would replace it, and with it whatever was typed or revealed.
 */
export function onDemand<Props extends object>(
  load: () => Promise<ComponentType<Props>>,
): ComponentType<Props> {
  let loaded: ComponentType<Props> | undefined;
  return function OnDemand(props: Props): ReactNode {
    const isWanted = use(IsWanted);
    const [Loaded, setLoaded] = useState(() => loaded);
    useEffect(() => {
      if (!isWanted || Loaded) return;
      load().then(
        (component) => setLoaded(() => (loaded = component)),
        () =>
          toast.error(<FailureText error={new ActionError('offline')} />, {
            id: 'connection',
            duration: 10_000,
          }),
      );
    }, [isWanted, Loaded]);
    return Loaded && <Loaded {...props} />;
  };
}
