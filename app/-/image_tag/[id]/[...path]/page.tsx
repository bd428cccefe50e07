import { getTranslations } from 'next-intl/server';
import type { ReactNode } from 'react';
import {
  openNamespace,
  orNotFound,
  pageParam,
  textParam,
  titledInNamespace,
  type ItemPageProps,
} from '@/app/server/pages';
import { TagHistory } from '@/components/images/tag-history';
import { Shell } from '@/components/shell/shell';
import { Badge } from '@/components/ui/badge';
import { code } from '@/components/ui/code';
import { PageHeader } from '@/components/ui/page-header';
import { shorten } from '@/components/ui/shortened';
import { imageAddress, imageName } from '@/core/images/names';
import { getImageTag } from '@/core/images/tags';
import { refTo } from '@/core/namespace-tree/ref';
import { registryPath } from '@/core/namespace-tree/urls';
import { config } from '@/platform/config/config';

export const generateMetadata = titledInNamespace('containerRegistry');

export default async function ImageTagPage(props: ItemPageProps): Promise<ReactNode> {
  const { caller, context } = await openNamespace(props);
  const { namespace: project, allowed } = context;
  const id = Number((await props.params).id);
  const tag = await textParam(props, 'name');
  const view = await orNotFound(
    getImageTag(caller, refTo(project), id, tag, { page: await pageParam(props) }),
  );
  const { suffix, digest, isImmutable } = view;
  const name = imageName(project.path, suffix);
  const t = await getTranslations('imageTag');
  const state = digest ? t.rich('pointsTo', { code, digest }) : t('isDeleted');
  return (
    <Shell user={caller.user} context={context} current="containerRegistry">
      <PageHeader
        title={`${name}:${tag}`}
        description={
          <p className="wrap-anywhere">
            {state} {isImmutable && <Badge tone="accent">{t('immutable')}</Badge>}
          </p>
        }
        back={{ href: `${registryPath(project)}/${id}`, label: shorten(name) }}
      />
      <TagHistory
        address={imageAddress(config().url, project.fullPath, suffix)}
        tag={tag}
        view={view}
        movableName={
          allowed.includes('image:push') && !(isImmutable && digest)
            ? imageName(project.fullPath, suffix)
            : undefined
        }
      />
    </Shell>
  );
}
