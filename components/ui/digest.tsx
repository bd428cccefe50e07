import type { ReactNode } from 'react';

export function shortDigest(digest: string): string {
  return digest.replace(/^sha\d+:/, '').slice(0, 12);
}

export function Digest({ value }: { value: string }): ReactNode {
  return (
    <span title={value} className="font-mono text-small font-normal whitespace-nowrap text-muted">
      {shortDigest(value)}
    </span>
  );
}
