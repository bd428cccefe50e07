import { ScrollText } from 'lucide-react';
import { useTranslations } from 'next-intl';
import type { ReactNode } from 'react';
import type { AuditView } from '@/core/audit/list';
import type { Page } from '@/core/input/paging';
import { code } from '../ui/code';
import { EmptyState } from '../ui/empty-state';
import { ListCard } from '../ui/list-card';
import { PageHeader } from '../ui/page-header';
import { Table, type Column } from '../ui/table';
import { Day } from '../ui/time';

/** The details as they were recorded, with the names of fields that the API gives too. */
function inOneLine(details: AuditView['details']): string {
  const given = Object.entries(details).map(([name, value]) => [name, [value].flat().join(', ')]);
  return given
    .filter(([, value]) => value)
    .map((pair) => pair.join(': '))
    .join(' · ');
}

export function AuditLog({
  page: { items, ...page },
  search,
}: {
  page: Page<AuditView>;
  search: string;
}): ReactNode {
  const t = useTranslations();
  const columns: Column<AuditView>[] = [
    {
      header: t('audit.event'),
      kind: 'title',
      className: 'w-1/2',
      cell: ({ event, details }) => (
        <>
          {t(`audit.events.${event}`)}
          <p className="text-xs font-normal text-muted">{inOneLine(details)}</p>
        </>
      ),
    },
    {
      header: t('audit.place'),
      cell: ({ namespacePath }) => (namespacePath ? code(namespacePath) : t('audit.instance')),
    },
    {
      header: t('audit.author'),
      className: 'min-w-28',
      cell: ({ authorName }) => authorName ?? <span className="text-muted">{t('audit.nobody')}</span>,
    },
    { header: t('activity.when'), cell: ({ createdAt }) => <Day value={createdAt} withTime /> },
  ];
  return (
    <>
      <PageHeader title={t('nav.auditLog')} description={t('audit.description')} />
      <ListCard
        title={t('audit.list')}
        page={page}
        search={search}
        searchLabel={t('audit.search')}
        empty={<EmptyState icon={ScrollText} title={t('audit.empty')} />}
      >
        <Table label={t('audit.list')} columns={columns} rows={items} rowKey={({ id }) => id} />
      </ListCard>
    </>
  );
}
