import type { LucideIcon } from 'lucide-react';
import type { ReactNode } from 'react';
import { Brand } from './brand';
import { Preferences } from './preferences';

interface StandaloneProps {
  icon?: LucideIcon;
  title: string;
  description: string;
  children: ReactNode;
}

/** A page without the sidebar: signing in, and errors. */
export function Standalone({ icon: Icon, title, description, children }: StandaloneProps): ReactNode {
  return (
    <div className="flex min-h-dvh flex-col bg-canvas">
      <header className="flex h-14 items-center justify-between px-4 sm:px-6">
        <Brand />
        <Preferences />
      </header>
      <main className="grid grow grid-cols-1 place-items-center p-4 pb-24">
        <div className="w-full max-w-sm rounded-2xl border bg-surface p-6 shadow-sm sm:p-8">
          {Icon && <Icon className="mb-4 size-7 text-muted" />}
          <h1 className="text-xl font-semibold tracking-tight">{title}</h1>
          <p className="mt-1.5 mb-6 text-muted">{description}</p>
          {children}
        </div>
      </main>
    </div>
  );
}
