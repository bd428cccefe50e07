import { clsx } from 'clsx';
import { LoaderCircle } from 'lucide-react';
import type { ComponentProps, ReactNode } from 'react';
import { Link } from './link';

const VARIANTS = {
  primary: 'border-transparent bg-accent text-on-accent shadow-xs hover:bg-accent-hover',
  secondary: 'border-line-strong bg-surface text-ink shadow-xs hover:bg-hover',
  ghost: 'border-transparent text-muted hover:bg-hover hover:text-ink',
  danger: 'border-transparent bg-danger text-on-accent shadow-xs hover:brightness-110',
  caution: 'border-line-strong bg-surface text-danger shadow-xs hover:border-danger hover:bg-danger-soft',
};

const SIZES = { md: 'min-h-9 px-3.5 text-sm', sm: 'min-h-8 px-2.5 text-small', icon: 'size-9' };

interface Look {
  variant?: keyof typeof VARIANTS;
  size?: keyof typeof SIZES;
  className?: string;
}

export function buttonClasses({ variant = 'secondary', size = 'md', className }: Look): string {
  return clsx(
    'inline-flex max-w-full shrink-0 items-center justify-center gap-1.5 rounded-lg border font-medium whitespace-nowrap',
    'disabled:pointer-events-none disabled:opacity-50 [&>svg]:size-4 [&>svg]:shrink-0',
    VARIANTS[variant],
    SIZES[size],
    className,
  );
}

export type ButtonProps = ComponentProps<'button'> & Look & { busy?: boolean };

/** A busy or `aria-disabled` button ignores clicks but stays focusable, so that the keyboard keeps its place. */
export function Button({
  variant,
  size,
  className,
  busy,
  onClick,
  children,
  ...props
}: ButtonProps): ReactNode {
  const isIgnoring = busy || props['aria-disabled'] === true;
  return (
    <button
      type="button"
      {...props}
      aria-disabled={isIgnoring || undefined}
      onClick={isIgnoring ? undefined : onClick}
      className={buttonClasses({ variant, size, className })}
    >
      {busy && <LoaderCircle className="motion-safe:animate-spin" />}
      {children}
    </button>
  );
}

export function ButtonLink({
  variant,
  size,
  className,
  ...props
}: ComponentProps<typeof Link> & Look): ReactNode {
  return <Link {...props} className={buttonClasses({ variant, size, className })} />;
}
