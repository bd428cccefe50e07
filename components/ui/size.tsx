import { useFormatter } from 'next-intl';
import type { ReactNode } from 'react';

const UNITS = ['B', 'KiB', 'MiB', 'GiB', 'TiB'];

export function Size({ bytes }: { bytes: number }): ReactNode {
  const format = useFormatter();
  const power = Math.min(Math.floor(Math.log2(Math.max(bytes, 1)) / 10), UNITS.length - 1);
  return (
    <span className="whitespace-nowrap tabular-nums">
      {format.number(bytes / 1024 ** power, { maximumFractionDigits: 1 })} {UNITS[power]}
    </span>
  );
}
