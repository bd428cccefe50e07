import { clsx } from 'clsx';
import type { ReactNode } from 'react';
import type { StorageKind } from '@/core/quota/kinds';
import type { BytesByKind } from '@/core/storage/usage';

/** Told apart by lightness too. What does not count towards a limit is grey. */
export const KIND_COLORS: Record<StorageKind, string> = {
  repository: 'light-dark(#2a5fb4, #7fb0ff)',
  lfs: 'light-dark(#a78bdb, #8465c4)',
  images: 'var(--accent)',
  packages: 'light-dark(#e0a030, #f2bf63)',
  proxy: 'var(--muted)',
  uploads: 'var(--line-strong)',
  deleted: 'light-dark(#8f99a1, #66727a)',
};

/** Only a picture: the same figures stand beside it as text. */
export function UsageBar({
  bytes,
  kinds,
  whole,
  className,
}: {
  bytes: BytesByKind;
  kinds: readonly StorageKind[];
  whole: number;
  className: string;
}): ReactNode {
  const shown = kinds.filter((kind) => bytes[kind] > 0);
  const percent = (some: readonly StorageKind[]): string =>
    `${(100 * some.reduce((sum, kind) => sum + bytes[kind], 0)) / Math.max(whole, 1)}%`;
  return (
    <svg aria-hidden className={clsx('w-full rounded-sm bg-hover', className)}>
      {shown.map((kind, index) => (
        <rect
          key={kind}
          x={percent(shown.slice(0, index))}
          width={percent([kind])}
          height="100%"
          fill={KIND_COLORS[kind]}
        />
      ))}
    </svg>
  );
}
