'use client';

import { useRouter } from 'next/navigation';
import { useState, type ReactNode } from 'react';
import { toast } from 'sonner';
import { Button } from '../ui/button';
import { ConfirmDialog, type ConfirmDialogProps } from './confirm-dialog';

interface ConfirmButtonProps extends Omit<ConfirmDialogProps, 'onClose' | 'onConfirm' | 'confirmLabel'> {
  label: string;
  /** Tells one row's button from the next for a screen reader. */
  fullLabel?: string;
  size?: 'sm' | 'md';
  /** Returns the message that confirms it. */
  onConfirm: () => Promise<string>;
  /** Where to go afterwards. Without it, the page is refreshed. */
  destination?: string;
}

/** A button that asks first, then acts and reports. */
export function ConfirmButton({
  label,
  fullLabel,
  size = 'sm',
  onConfirm,
  destination,
  ...dialog
}: ConfirmButtonProps): ReactNode {
  const router = useRouter();
  const [asking, setAsking] = useState(false);

  async function confirm(): Promise<void> {
    toast.success(await onConfirm());
    if (destination) router.replace(destination);
    else router.refresh();
  }

  return (
    <>
      <Button
        size={size}
        variant={dialog.harmless ? 'secondary' : 'caution'}
        aria-label={fullLabel}
        onClick={() => setAsking(true)}
      >
        {label}
      </Button>
      {asking && (
        <ConfirmDialog
          {...dialog}
          confirmLabel={label}
          onConfirm={confirm}
          onClose={() => setAsking(false)}
        />
      )}
    </>
  );
}
