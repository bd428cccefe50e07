import { getTranslations } from 'next-intl/server';
import type { ReactNode } from 'react';
import { ciLeakNotice } from '@/app/server/ci-token';
import { guideSettingOf } from '@/app/server/guide-setting';
import { openNamespace, pageParam, titledInNamespace, type NamespacePageProps } from '@/app/server/pages';
import { DeployTokensPanel } from '@/components/deploy-tokens/panel';
import { MirrorPanel } from '@/components/mirrors/panel';
import { ProtectedRefs } from '@/components/protection/protected-refs';
import { RoleNeeded } from '@/components/shell/role-needed';
import { Shell } from '@/components/shell/shell';
import { PageHeader } from '@/components/ui/page-header';
import { getMirror } from '@/core/mirrors/mirrors';
import { refTo } from '@/core/namespace-tree/ref';
import { areDeployTokensBarred } from '@/core/access/external-settings';
import { listDeployTokens } from '@/core/deploy-tokens/find';
import { listInheritedTokens } from '@/core/deploy-tokens/inventory';
import { getLifetime } from '@/core/deploy-tokens/lifetime';
import { listProtectedRefs } from '@/core/protected-refs/rules';
import { REF_KINDS } from '@/core/protected-refs/schema';

export const generateMetadata = titledInNamespace('repository');

export default async function RepositorySettingsPage(props: NamespacePageProps): Promise<ReactNode> {
  const { caller, context } = await openNamespace(props);
  const { namespace, allowed } = context;
  const t = await getTranslations('settings');

  return (
    <Shell user={caller.user} context={context} current="repository">
      <PageHeader title={t('repositoryTitle')} />
      {allowed.includes('deploy-token:read') ? (
        <DeployTokensPanel
          key={namespace.id}
          canManage={allowed.includes('deploy-token:create')}
          firstPage={await listDeployTokens(caller, refTo(namespace), { state: 'active', newestFirst: true })}
          otherTotals={{
            inherited: (await listInheritedTokens(caller, refTo(namespace), { perPage: 1 })).total,
            inactive: (
              await listDeployTokens(caller, refTo(namespace), {
                state: 'inactive',
                withDeleted: true,
                perPage: 1,
              })
            ).total,
          }}
          leakNotice={await ciLeakNotice(caller, refTo(namespace))}
          barred={await areDeployTokensBarred()}
          maxDays={(await getLifetime(caller, refTo(namespace))).maxDays}
          {...await guideSettingOf(caller, namespace)}
        />
      ) : (
        <RoleNeeded context={context} action="deploy-token:read" />
      )}
      {allowed.includes('protected-ref:manage') &&
        REF_KINDS.map(async (kind) => (
          <ProtectedRefs
            key={kind}
            kind={kind}
            namespace={refTo(namespace)}
            page={await listProtectedRefs(caller, refTo(namespace), kind, {
              inherited: true,
              page: await pageParam(props, `${kind}_page`),
            })}
          />
        ))}
      {allowed.includes('mirror:manage') && (
        <MirrorPanel project={refTo(namespace)} initial={await getMirror(caller, refTo(namespace))} />
      )}
    </Shell>
  );
}
