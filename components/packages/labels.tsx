import { KeyRound, User } from 'lucide-react';
import { useTranslations } from 'next-intl';
import type { ReactNode } from 'react';
import type { FileView, PackageView } from '@/core/packages/view';
import { Badge } from '../ui/badge';
import { Shortened } from '../ui/shortened';

export function Publisher({ file }: { file: FileView | undefined }): ReactNode {
  const t = useTranslations('packages');
  if (!file) return null;
  const { kind, name } = file.publisher;
  const Icon = kind === 'user' ? User : KeyRound;
  const label = t(kind === 'user' ? 'byUser' : 'byToken');
  return (
    <span className="flex gap-1.5" title={label}>
      <Icon role="img" aria-label={label} className="mt-0.75 size-3.5 shrink-0 text-muted" />
      <Shortened text={kind === 'user' ? `@${name}` : name} />
    </span>
  );
}

export function VersionLabel({ of: { version, tags, deprecation } }: { of: PackageView }): ReactNode {
  const t = useTranslations('packages');
  return (
    <span className="inline-flex flex-wrap items-center gap-x-2 gap-y-1">
      <span className="font-mono text-small">{version}</span>
      {tags.slice(0, 5).map((tag) => (
        <Badge key={tag} tone="accent">
          <span className="max-w-32 truncate">{tag}</span>
        </Badge>
      ))}
      {deprecation !== null && <Badge tone="warning">{t('deprecated')}</Badge>}
    </span>
  );
}
