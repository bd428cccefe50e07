import { getTranslations } from 'next-intl/server';
import type { ReactNode } from 'react';
import { openNamespace, titledInNamespace, type NamespacePageProps } from '@/app/server/pages';
import { ReleasePolicyForm } from '@/components/protection/release-policy';
import { RetentionForm } from '@/components/retention/form';
import { RoleNeeded } from '@/components/shell/role-needed';
import { Shell } from '@/components/shell/shell';
import { PageHeader } from '@/components/ui/page-header';
import { refTo } from '@/core/namespace-tree/ref';
import { getReleasePolicy } from '@/core/release-policy/settings';
import { getRetention } from '@/core/retention/rules';
import { RETENTION_TARGETS } from '@/core/retention/schema';

export const generateMetadata = titledInNamespace('packagesAndRegistries');

export default async function PackageSettingsPage(props: NamespacePageProps): Promise<ReactNode> {
  const { caller, context } = await openNamespace(props);
  const { namespace, allowed } = context;
  const ref = refTo(namespace);
  const t = await getTranslations('nav');
  return (
    <Shell user={caller.user} context={context} current="packagesAndRegistries" narrow>
      <PageHeader title={t('packagesAndRegistries')} />
      {allowed.includes('retention:manage') ? (
        <>
          <ReleasePolicyForm
            key={namespace.id}
            namespace={ref}
            policy={await getReleasePolicy(caller, ref)}
          />
          {RETENTION_TARGETS.map(async (target) => (
            <RetentionForm
              key={`${namespace.id}-${target}`}
              namespace={ref}
              target={target}
              rule={await getRetention(caller, ref, target)}
              hasParent={namespace.parentId !== null}
            />
          ))}
        </>
      ) : (
        <RoleNeeded context={context} action="retention:manage" />
      )}
    </Shell>
  );
}
