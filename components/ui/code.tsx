import type { ReactNode } from 'react';

/** For the `code` tag in messages. */
export function code(text: ReactNode): ReactNode {
  return <code className="font-mono text-[0.92em]">{text}</code>;
}
