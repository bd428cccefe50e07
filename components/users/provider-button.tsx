'use client';

import { KeyRound } from 'lucide-react';
import { signIn } from 'next-auth/react';
import { useState, type ReactNode } from 'react';
import { Button } from '../ui/button';

/** Leaves for the OpenID Connect provider, which sends the browser back to `destination`. */
export function ProviderButton({
  destination,
  children,
}: {
  destination: string;
  children: ReactNode;
}): ReactNode {
  const [busy, setBusy] = useState(false);
  function leave(): void {
    setBusy(true);
    void signIn('oidc', { callbackUrl: destination + location.hash }).finally(() => setBusy(false));
  }
  return (
    <Button busy={busy} onClick={leave} className="w-full">
      <KeyRound className="size-4 shrink-0" />
      <span className="truncate">{children}</span>
    </Button>
  );
}
