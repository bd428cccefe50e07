import Image from 'next/image';
import type { ReactNode } from 'react';
import { Link } from '../ui/link';

export function Brand(): ReactNode {
  return (
    <Link href="/" className="flex items-center gap-2.5 rounded-md text-base font-semibold tracking-tight">
      <Image src="/icon.svg" alt="" width={26} height={26} loading="eager" />
      Gatepass
    </Link>
  );
}
