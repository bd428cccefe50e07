import { clsx } from 'clsx';
import type { ComponentProps, ReactNode } from 'react';
import { Badge } from './badge';
import { Detail } from './detail';

export function Card({ className, ...props }: ComponentProps<'div'>): ReactNode {
  return (
    <div
      {...props}
      className={clsx('@container overflow-clip rounded-xl border bg-surface shadow-xs', className)}
    />
  );
}

interface CardHeaderProps {
  title: string;
  count?: ReactNode;
  level?: 'h2' | 'h3';
  children?: ReactNode;
}

export function CardHeader({ title, count, level: Heading = 'h2', children }: CardHeaderProps): ReactNode {
  return (
    <div className="flex flex-wrap items-center justify-between gap-x-4 gap-y-1 border-b px-4 py-3 sm:px-5">
      <Heading className="flex min-h-9 items-center gap-2 font-semibold">
        {title} {count !== undefined && <Badge>{count}</Badge>}
      </Heading>
      {children}
    </div>
  );
}

export function CardBody({ className, ...props }: ComponentProps<'div'>): ReactNode {
  return <div {...props} className={clsx('p-4 sm:p-5', className)} />;
}

export function CardNote({ children }: { children: ReactNode }): ReactNode {
  return <Detail className="border-t px-4 py-3 sm:px-5">{children}</Detail>;
}
