import { Trash2 } from 'lucide-react';
import { useTranslations } from 'next-intl';
import type { ReactNode } from 'react';
import type { Page } from '@/core/input/paging';
import type { NamespaceRef } from '@/core/namespace-tree/ref';
import type { TrashKind } from '@/core/trash/kinds';
import type { TrashView } from '@/core/undo/list';
import { Detail } from '../ui/detail';
import { Digest } from '../ui/digest';
import { EmptyState } from '../ui/empty-state';
import { shorten, Shortened } from '../ui/shortened';
import { Size } from '../ui/size';
import type { Column } from '../ui/table';
import { TableCard } from '../ui/table-card';
import { Day } from '../ui/time';
import { TrashItemActions } from './item-actions';

interface TrashListProps {
  project: NamespaceRef;
  page: Page<TrashView>;
  search: string;
  canPurge: boolean;
}

function titleOf({ kind, name, reference, format }: TrashView): string {
  if (kind === 'ref') return name.replace(/^refs\/(heads|tags)\//, '');
  if (!reference || kind === 'image') return name;
  return `${name}${format === 'image' ? ':' : ' '}${reference}`;
}

function kindOf({ kind, name }: TrashView): Exclude<TrashKind, 'ref'> | 'branch' | 'tag' {
  if (kind !== 'ref') return kind;
  return name.startsWith('refs/tags/') ? 'tag' : 'branch';
}

export function TrashList({ project, page, search, canPurge }: TrashListProps): ReactNode {
  const t = useTranslations();
  const columns: Column<TrashView>[] = [
    {
      header: t('trash.item'),
      kind: 'title',
      className: 'w-2/5',
      cell: (item) => (
        <>
          <Shortened text={titleOf(item)} />
          <Detail>
            {t(`trash.kinds.${kindOf(item)}`)} {item.digest && <Digest value={item.digest} />}
            {item.size > 0 && (
              <span className="ml-2">
                <Size bytes={item.size} />
              </span>
            )}
          </Detail>
        </>
      ),
    },
    {
      header: t('trash.removed'),
      cell: ({ cause, deletedAt, deletedBy }) => (
        <>
          <Day value={deletedAt} withTime />
          <Detail>
            {cause === 'retention'
              ? t('trash.causes.retention')
              : t(`trash.by.${cause}`, {
                  kind: deletedBy?.kind === 'deploy-token' ? 'token' : (deletedBy?.kind ?? 'mirror'),
                  name: shorten(deletedBy?.name ?? '', 32),
                })}
          </Detail>
        </>
      ),
    },
    { header: t('trash.until'), minor: true, cell: ({ restorableUntil }) => <Day value={restorableUntil} /> },
    {
      header: t('tokens.actions'),
      kind: 'actions',
      cell: (item) => (
        <TrashItemActions
          project={project}
          id={item.id}
          name={titleOf(item)}
          isRef={item.kind === 'ref'}
          canPurge={canPurge}
        />
      ),
    },
  ];
  return (
    <TableCard
      title={t('trash.list')}
      page={page}
      search={search}
      searchLabel={t('trash.search')}
      empty={<EmptyState icon={Trash2} title={t('trash.empty')} />}
      columns={columns}
      rowKey={({ id }) => id}
    />
  );
}
