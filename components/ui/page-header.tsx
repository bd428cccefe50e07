import { clsx } from 'clsx';
import { ArrowLeft } from 'lucide-react';
import type { ReactNode } from 'react';
import { Link } from './link';

const LONG_TITLE = 64;

interface PageHeaderProps {
  title: string;
  description?: ReactNode;
  leading?: ReactNode;
  /** The list that this page is an item of. */
  back?: { href: string; label: string };
  children?: ReactNode;
}

export function PageHeader({ title, description, leading, back, children }: PageHeaderProps): ReactNode {
  return (
    <div>
      {back && (
        <Link
          href={back.href}
          className="mb-2 inline-flex items-center gap-1 rounded-sm text-small text-muted hover:text-ink"
        >
          <ArrowLeft className="size-3.5" />
          {back.label}
        </Link>
      )}
      <div className="flex flex-wrap items-start justify-between gap-4">
        <div className={clsx('flex min-w-0 grow gap-3.5', description && 'basis-72')}>
          {leading}
          <div className="min-w-0">
            <h1
              className={clsx(
                'font-semibold tracking-tight wrap-anywhere',
                title.length > LONG_TITLE ? 'text-lg' : 'text-2xl',
              )}
            >
              {title}
            </h1>
            {description && <div className="mt-1 max-w-3xl text-muted">{description}</div>}
          </div>
        </div>
        {children && <div className="flex flex-wrap gap-2">{children}</div>}
      </div>
    </div>
  );
}
