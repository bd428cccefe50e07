import { clsx } from 'clsx';
import { CircleAlert, Info, TriangleAlert } from 'lucide-react';
import type { ReactNode } from 'react';
import { TONES } from './badge';

const ICONS = { neutral: Info, accent: Info, warning: TriangleAlert, danger: CircleAlert };

interface NoticeProps {
  tone?: keyof typeof TONES;
  /** Has screen readers read it out when it appears. */
  alert?: boolean;
  children: ReactNode;
}

export function Notice({ tone = 'neutral', alert, children }: NoticeProps): ReactNode {
  const Icon = ICONS[tone];
  return (
    <div
      role={alert ? 'alert' : undefined}
      className={clsx('flex gap-2.5 rounded-lg px-3 py-2.5 text-small/5', TONES[tone])}
    >
      <Icon className="mt-0.5 size-4 shrink-0" />
      <div className="min-w-0">{children}</div>
    </div>
  );
}
