'use client';

import { useTranslations } from 'next-intl';
import { useState, type ReactNode } from 'react';
import type { RetentionPreview } from '@/core/retention/preview';
import { KEEP_REASONS } from '@/core/retention/schema';
import type { Fate } from '@/core/retention/sweep';
import { ConfirmDialog } from '../forms/confirm-dialog';
import { Badge } from '../ui/badge';
import { Detail } from '../ui/detail';
import { Digest } from '../ui/digest';
import { Checkbox } from '../ui/input';
import { Notice } from '../ui/notice';
import { ShortCode, shorten, Shortened } from '../ui/shortened';
import { Size } from '../ui/size';
import { Tabs } from '../ui/tabs';
import { Day } from '../ui/time';

function Fates({ fates, total }: { fates: Fate[]; total: number }): ReactNode {
  const t = useTranslations('retention');
  if (total === 0) return <Detail>{t('none')}</Detail>;
  return (
    // Focusable, so that the keyboard can scroll it.
    <ul tabIndex={0} className="max-h-64 divide-y overflow-y-auto rounded-lg border text-small">
      {fates.map(({ name, reference, digest, usedAt, reason }, index) => (
        <li key={index} className="flex flex-wrap items-baseline justify-between gap-x-4 px-3 py-2">
          <span className="min-w-0 wrap-anywhere">
            <Shortened text={name} />{' '}
            {reference ? <ShortCode text={reference} /> : digest && <Digest value={digest} />}
          </span>
          <span className="text-muted">
            {reason ? t(`reasons.${reason}`) : t.rich('lastUsed', { time: () => <Day value={usedAt} /> })}
          </span>
        </li>
      ))}
      {total > fates.length && (
        <li className="px-3 py-2 text-muted">{t('more', { count: total - fates.length })}</li>
      )}
    </ul>
  );
}

interface PreviewDialogProps {
  preview: RetentionPreview;
  isEnabled: boolean;
  onSave: (confirmed: boolean) => Promise<void>;
  onClose: () => void;
}

export function PreviewDialog({ preview, isEnabled, onSave, onClose }: PreviewDialogProps): ReactNode {
  const t = useTranslations('retention');
  const [confirmed, setConfirmed] = useState(false);
  const { removed, freedBytes, kept, going, staying, emptied, isPartial } = preview;
  const keptCount = Object.values(kept).reduce((sum, count) => sum + count, 0);
  const asksAgain = isEnabled && emptied.length > 0;
  const why = (
    <>
      <ul className="flex flex-wrap gap-1.5">
        {KEEP_REASONS.filter((reason) => kept[reason]).map((reason) => (
          <li key={reason}>
            <Badge>{t('reasonCount', { reason: t(`reasons.${reason}`), count: kept[reason] ?? 0 })}</Badge>
          </li>
        ))}
      </ul>
      <Fates fates={staying} total={keptCount} />
    </>
  );
  return (
    <ConfirmDialog
      wide
      title={t('previewTitle')}
      description={t.rich('summary', { count: removed, size: () => <Size bytes={freedBytes} /> })}
      confirmLabel={t('save')}
      confirmDisabled={asksAgain && !confirmed}
      harmless={!asksAgain}
      onConfirm={() => onSave(confirmed)}
      onClose={onClose}
    >
      {!isEnabled && <Notice>{t('staysOff')}</Notice>}
      {isPartial && <Notice tone="warning">{t('partial')}</Notice>}
      <div>
        <Tabs
          label={t('previewTitle')}
          tabs={[
            {
              id: 'going',
              title: t('going', { count: removed }),
              content: <Fates fates={going} total={removed} />,
            },
            { id: 'staying', title: t('staying', { count: keptCount }), content: why },
          ]}
        />
      </div>
      {asksAgain && (
        <Checkbox
          id="confirm_remove_all"
          label={t('removeAll')}
          help={t('removeAllHelp', { names: shorten(emptied.join(', '), 160) })}
          checked={confirmed}
          onChange={(event) => setConfirmed(event.target.checked)}
        />
      )}
    </ConfirmDialog>
  );
}
