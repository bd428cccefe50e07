'use client';

import { useTranslations } from 'next-intl';
import type { ReactNode } from 'react';
import { listDeployTokensAction, revokeDeployTokenAction } from '@/app/actions/deploy-tokens';
import type { Page } from '@/core/input/paging';
import { refTo } from '@/core/namespace-tree/ref';
import { tokenPath } from '@/core/namespace-tree/urls';
import type { DeployTokenView } from '@/core/deploy-tokens/view';
import { callAction } from '../forms/call-action';
import { TokenCard } from '../credentials/token-card';
import { useTokenList } from '../credentials/use-token-list';
import { Notice } from '../ui/notice';
import { SettingsSection } from '../ui/settings-section';
import { onDemand } from '../ui/on-demand';
import type { GuideSetting } from './guides';
import { OtherTokens, type OtherTokensProps } from './other-tokens';
import { RecentUse } from './recent-use';

// The guides come with the form, so that they are there when the secret is revealed.
const DeployTokenForm = onDemand(() =>
  Promise.all([import('./form'), import('./guides')]).then(([form]) => form.DeployTokenForm),
);
const Guides = onDemand(() => import('./guides').then((module) => module.Guides));

interface DeployTokensPanelProps extends GuideSetting {
  canManage: boolean;
  /** External authorization refuses every deploy token. */
  barred: boolean;
  /** Says why CI jobs get no token, after a leak. */
  leakNotice: ReactNode;
  maxDays: number | null;
  firstPage: Page<DeployTokenView>;
  otherTotals: Record<OtherTokensProps['which'], number>;
}

export function DeployTokensPanel({
  canManage,
  barred,
  leakNotice,
  maxDays,
  firstPage,
  otherTotals,
  ...setting
}: DeployTokensPanelProps): ReactNode {
  const { namespace } = setting;
  const hrefOf = ({ id }: { id: number }): string => tokenPath(namespace, id);
  const t = useTranslations('deployTokens');
  const ref = refTo(namespace);
  const list = useTokenList(['deploy-tokens', namespace.id], (page) => listDeployTokensAction(ref, page), {
    firstPage,
  });
  // Next.js runs server actions one at a time, so let the active tokens load first.
  const enabled = list.query.isFetchedAfterMount;
  // The list is reloaded when a token is added, and the page around it is not.
  const hasReplacement = list.query.data?.items.some(({ forCi }) => forCi);
  return (
    <SettingsSection
      anchor="js-deploy-tokens"
      title={t('title')}
      description={t(`description.${namespace.kind}`)}
    >
      {barred && <Notice tone="warning">{t('barred')}</Notice>}
      {!hasReplacement && leakNotice}
      {!canManage && <Notice>{t('readOnly')}</Notice>}
      <TokenCard
        kind="deployTokens"
        list={list}
        hrefOf={hrefOf}
        manage={
          canManage
            ? {
                form: <DeployTokenForm namespace={ref} maxDays={maxDays} hrefOf={hrefOf} />,
                revokeWarning: (token) => <RecentUse namespace={ref} token={token} />,
                revoke: (tokenId) => callAction(revokeDeployTokenAction(ref, tokenId)),
                commands: (token, onCopied) => <Guides {...setting} token={token} onCopied={onCopied} />,
              }
            : undefined
        }
      />
      <OtherTokens namespace={ref} which="inherited" firstTotal={otherTotals.inherited} enabled={enabled} />
      <OtherTokens
        namespace={ref}
        which="inactive"
        firstTotal={otherTotals.inactive}
        enabled={enabled}
        hrefOf={hrefOf}
      />
    </SettingsSection>
  );
}
