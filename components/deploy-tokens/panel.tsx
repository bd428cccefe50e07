'use client';

import { useTranslations } from 'next-intl';
import type { ReactNode } from 'react';
import { listDeployTokensAction, revokeDeployTokenAction } from '@/app/actions/deploy-tokens';
import { refTo, type NamespaceKind } from '@/core/namespaces/ref';
import { callAction } from '../forms/call-action';
import { TokenCard } from '../tokens/token-card';
import { useTokenList } from '../tokens/use-token-list';
import { Notice } from '../ui/notice';
import { SettingsSection } from '../ui/settings-section';
import { DeployTokenForm } from './form';
import { Guides } from './guides';

interface DeployTokensPanelProps {
  holder: { kind: NamespaceKind; id: number; fullPath: string };
  canManage: boolean;
  /** External authorization refuses every deploy token. */
  barred: boolean;
  instanceUrl: string;
  /** Projects that the holder's tokens reach, to offer commands for. */
  projects: { id: number; fullPath: string }[];
}

export function DeployTokensPanel({
  holder,
  canManage,
  barred,
  instanceUrl,
  projects,
}: DeployTokensPanelProps): ReactNode {
  const t = useTranslations('deployTokens');
  const ref = refTo(holder);
  const list = useTokenList(['deploy-tokens', holder.id], (page) => listDeployTokensAction(ref, page));
  return (
    <SettingsSection
      anchor="js-deploy-tokens"
      title={t('title')}
      description={t(`description.${holder.kind}`)}
    >
      {barred && <Notice tone="warning">{t('barred')}</Notice>}
      {!canManage && <Notice>{t('readOnly')}</Notice>}
      <TokenCard
        kind="deployTokens"
        list={list}
        manage={
          canManage
            ? {
                form: <DeployTokenForm holder={ref} />,
                revoke: (tokenId) => callAction(revokeDeployTokenAction(ref, tokenId)),
                commands: (token, onCopied) => (
                  <Guides {...{ token, holder, onCopied, instanceUrl, projects }} />
                ),
              }
            : undefined
        }
      />
    </SettingsSection>
  );
}
