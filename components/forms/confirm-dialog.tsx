'use client';

import { useTranslations } from 'next-intl';
import type { ReactNode } from 'react';
import { Button } from '../ui/button';
import { Dialog, DialogActions } from '../ui/dialog';
import { FailureNotice } from './failure-notice';
import { useAction } from './use-action';

export interface ConfirmDialogProps {
  title: string;
  description: ReactNode;
  confirmLabel: string;
  confirmDisabled?: boolean;
  wide?: boolean;
  /** Gives the confirm button the normal style instead of the red one. */
  harmless?: boolean;
  /** Must close the dialog on success. If it throws, the dialog shows why. */
  onConfirm: () => Promise<void>;
  onClose: () => void;
  children?: ReactNode;
}

/** Asks before something destructive. The focus starts away from the red button. */
export function ConfirmDialog(props: ConfirmDialogProps): ReactNode {
  const { confirmLabel, confirmDisabled, harmless, onConfirm, onClose, children, ...dialog } = props;
  const t = useTranslations('common');
  const { busy, error, run } = useAction();
  return (
    <Dialog {...dialog} role="alertdialog" onDismiss={() => busy || onClose()}>
      {children}
      <FailureNotice error={error} />
      <DialogActions>
        <Button onClick={onClose} disabled={busy}>
          {t('cancel')}
        </Button>
        <Button
          variant={harmless ? 'primary' : 'danger'}
          busy={busy}
          disabled={confirmDisabled}
          onClick={() => run(onConfirm)}
        >
          {confirmLabel}
        </Button>
      </DialogActions>
    </Dialog>
  );
}
