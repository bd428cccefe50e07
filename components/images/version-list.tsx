import { Container } from 'lucide-react';
import { useTranslations } from 'next-intl';
import type { ReactNode } from 'react';
import type { VersionView } from '@/core/images/browse';
import { pullCommand } from '../snippets/images';
import type { Page } from '@/core/input/paging';
import { CopyButton } from '../ui/copy-button';
import { Absent, Detail } from '../ui/detail';
import { Digest, shortDigest } from '../ui/digest';
import { EmptyState } from '../ui/empty-state';
import { Link } from '../ui/link';
import { shorten } from '../ui/shortened';
import { Size } from '../ui/size';
import type { Column } from '../ui/table';
import { TableCard } from '../ui/table-card';
import { Day } from '../ui/time';
import { DeleteVersion } from './delete-buttons';

interface VersionListProps {
  address: string;
  /** The path of the image's page. */
  path: string;
  /** The image's name, if the viewer may delete from it. */
  deletableName: string | undefined;
  page: Page<VersionView>;
  search: string;
}

function Tags({
  version: { tags, tagCount, platforms },
  path,
}: {
  version: VersionView;
  path: string;
}): ReactNode {
  const t = useTranslations('images');
  return (
    <>
      <ul className="flex flex-wrap items-center gap-1 font-normal">
        {tags.map((tag) => (
          <li key={tag} className="rounded-md bg-accent-soft px-1.5 py-0.5 font-mono text-small text-accent">
            <Link href={`${path}/tag?name=${tag}`} className="hover:underline">
              {tag}
            </Link>
          </li>
        ))}
        {tagCount === 0 && <li className="text-muted">{t('untagged')}</li>}
        {tagCount > tags.length && (
          <li className="text-muted">{t('moreTags', { count: tagCount - tags.length })}</li>
        )}
      </ul>
      {platforms.length > 0 && <p className="mt-1 text-xs font-normal text-muted">{platforms.join(', ')}</p>}
    </>
  );
}

export function VersionList({ address, path, deletableName, page, search }: VersionListProps): ReactNode {
  const t = useTranslations();
  const columns: Column<VersionView>[] = [
    { header: t('images.tags'), kind: 'title', cell: (version) => <Tags version={version} path={path} /> },
    { header: t('images.digest'), className: 'w-40', cell: ({ digest }) => <Digest value={digest} /> },
    { header: t('common.size'), className: 'w-24', minor: true, cell: ({ size }) => <Size bytes={size} /> },
    {
      header: t('images.pushed'),
      className: 'w-40',
      cell: ({ pushedAt, pusher }) => (
        <>
          <Day value={pushedAt} withTime />
          {pusher && (
            <Detail>
              {t(pusher.kind === 'user' ? 'images.byUser' : 'images.byToken', {
                name: shorten(pusher.name, 32),
              })}
            </Detail>
          )}
        </>
      ),
    },
    {
      header: t('images.pulled'),
      className: 'w-40',
      cell: ({ pulledAt, pusher }) =>
        pulledAt ? (
          <Day value={pulledAt} withTime />
        ) : (
          <Absent>{t(pusher ? 'common.notYet' : 'tokenDetails.notRecorded')}</Absent>
        ),
    },
    {
      header: t('tokens.actions'),
      kind: 'actions',
      className: 'w-32',
      cell: (version) => (
        <div className="flex justify-end gap-2">
          <CopyButton
            label={t('images.copyPull', { name: version.tags[0] ?? shortDigest(version.digest) })}
            value={pullCommand(address, version.tags[0] ?? version.digest)}
          />
          {deletableName && <DeleteVersion imageName={deletableName} version={version} />}
        </div>
      ),
    },
  ];
  return (
    <TableCard
      title={t('images.versions')}
      page={page}
      search={search}
      searchLabel={t('images.searchVersions')}
      empty={<EmptyState icon={Container} title={t('images.noVersions')} />}
      columns={columns}
      rowKey={({ digest }) => digest}
    />
  );
}
