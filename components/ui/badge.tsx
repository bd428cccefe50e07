import { clsx } from 'clsx';
import type { ReactNode } from 'react';

export const TONES = {
  neutral: 'bg-hover text-muted',
  accent: 'bg-accent-soft text-accent',
  warning: 'bg-warning-soft text-warning',
  danger: 'bg-danger-soft text-danger',
};

interface BadgeProps {
  tone?: keyof typeof TONES;
  mono?: boolean;
  children: ReactNode;
}

export function Badge({ tone = 'neutral', mono, children }: BadgeProps): ReactNode {
  return (
    <span
      className={clsx(
        'inline-flex shrink-0 items-center gap-1 rounded-md px-1.5 py-0.5 text-xs whitespace-nowrap [&>svg]:size-3',
        mono ? 'font-mono' : 'font-medium',
        TONES[tone],
      )}
    >
      {children}
    </span>
  );
}
