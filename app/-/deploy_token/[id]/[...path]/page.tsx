import { getTranslations } from 'next-intl/server';
import type { ReactNode } from 'react';
import { ownLeakNotice } from '@/app/server/ci-token';
import { guideSettingOf } from '@/app/server/guide-setting';
import {
  openNamespace,
  orNotFound,
  pageParam,
  textParam,
  titledInNamespace,
  type ItemPageProps,
} from '@/app/server/pages';
import { RoleNeeded } from '@/components/shell/role-needed';
import { Shell } from '@/components/shell/shell';
import { TokenActions } from '@/components/deploy-tokens/details/actions';
import { ActivityList } from '@/components/deploy-tokens/details/activity';
import { ActivityChart } from '@/components/deploy-tokens/details/chart';
import { DropSecret } from '@/components/deploy-tokens/details/drop-secret';
import { TokenFacts } from '@/components/deploy-tokens/details/facts';
import { Overlap } from '@/components/deploy-tokens/details/overlap';
import { RefusedIdentity } from '@/components/deploy-tokens/details/refused-identity';
import { TrustRules } from '@/components/trust-rules/rule-list';
import { code } from '@/components/ui/code';
import { Link } from '@/components/ui/link';
import { Notice } from '@/components/ui/notice';
import { PageHeader } from '@/components/ui/page-header';
import { listActivity } from '@/core/activity/list';
import { summariseActivity } from '@/core/activity/summary';
import { refTo } from '@/core/namespace-tree/ref';
import { deployTokensPath, exposurePath } from '@/core/namespace-tree/urls';
import { getDeployTokenRecord } from '@/core/deploy-tokens/find';
import { getLifetime } from '@/core/deploy-tokens/lifetime';
import { describeProjects } from '@/core/deploy-tokens/limits';
import { resemblesCiTokenName } from '@/core/deploy-tokens/schema';
import { detailedStatusOf } from '@/core/deploy-tokens/status';
import { ago, DAY_MS } from '@/core/time';
import { listTrustRules } from '@/core/trust-rules/rules';

export const generateMetadata = titledInNamespace('deployToken');

export default async function DeployTokenPage(props: ItemPageProps): Promise<ReactNode> {
  const { caller, context } = await openNamespace(props);
  const { namespace, allowed } = context;
  const ref = refTo(namespace);
  const token = await orNotFound(getDeployTokenRecord(caller, ref, Number((await props.params).id)));
  const status = detailedStatusOf(token);
  const t = await getTranslations();
  const canManage = allowed.includes('deploy-token:change') && !token.revoked;
  const [{ items: rules }, projects, setting] = await Promise.all([
    listTrustRules(caller, ref, token.id),
    describeProjects(caller.user, namespace.id, token.projectIds),
    guideSettingOf(caller, namespace),
  ]);

  async function activity(): Promise<ReactNode> {
    const deniedOnly = (await textParam(props, 'refused')) === 'true';
    const [{ days, unusedScopes, oldSecretUsers, secretUsers }, page, refusals] = await Promise.all([
      summariseActivity(caller, ref, token.id),
      listActivity(caller, ref, token.id, { page: await pageParam(props), deniedOnly }),
      rules.length > 0 ? listActivity(caller, ref, token.id, { deniedOnly: true }) : undefined,
    ]);
    const refused = refusals?.items.find(({ mismatch, lastAt }) => mismatch && lastAt > ago(DAY_MS));
    return (
      <>
        {refused && <RefusedIdentity row={refused} />}
        {status === 'active' && token.lastUsedAt && unusedScopes.length > 0 && (
          <Notice>{t('tokenDetails.unusedScopes', { scopes: unusedScopes.join(', ') })}</Notice>
        )}
        {token.overlapEndsAt && (
          <Overlap namespace={ref} tokenId={token.id} endsAt={token.overlapEndsAt} users={oldSecretUsers} />
        )}
        {canManage && !token.keyless && rules.length > 0 && (
          <DropSecret namespace={ref} tokenId={token.id} users={secretUsers} />
        )}
        <ActivityChart days={days} />
        <ActivityList page={page} deniedOnly={deniedOnly} exposureHref={exposurePath(namespace, token.id)} />
      </>
    );
  }

  return (
    <Shell user={caller.user} context={context} current="repository">
      <PageHeader
        title={token.name}
        description={
          token.description && <p className="whitespace-pre-line wrap-anywhere">{token.description}</p>
        }
        back={{ href: deployTokensPath(namespace), label: t('deployTokens.title') }}
      >
        {canManage && (
          <TokenActions
            token={token}
            maxDays={(await getLifetime(caller, ref)).maxDays}
            chosenProjects={projects}
            {...setting}
          />
        )}
      </PageHeader>
      {status !== 'active' && (
        <Notice tone="warning">
          {t(`tokenDetails.is.${status === 'expired' && token.keyless ? 'expiredKeyless' : status}`)}{' '}
          {status === 'leaked' && allowed.includes('deploy-token:watch') && (
            <Link href={exposurePath(namespace, token.id)} className="font-medium underline">
              {t('tokenDetails.seeExposure')}
            </Link>
          )}
        </Notice>
      )}
      {token.blocksCiFallback && (await ownLeakNotice(caller, { ...token, namespace }))}
      {!token.revoked && resemblesCiTokenName(token.name) && (
        <Notice tone="warning">{t.rich('deployTokens.form.nameWarning', { code })}</Notice>
      )}
      <TokenFacts token={token} projects={projects} />
      {(canManage || rules.length > 0) && (
        <TrustRules token={token} rules={rules} canManage={canManage} {...setting} />
      )}
      {allowed.includes('deploy-token:watch') ? (
        await activity()
      ) : (
        <RoleNeeded context={context} action="deploy-token:watch" />
      )}
    </Shell>
  );
}
