'use client';

import type { ReactNode } from 'react';
import { listPersonalTokensAction, revokePersonalTokenAction } from '@/app/actions/personal-tokens';
import { callAction } from '../forms/call-action';
import { TokenCard } from '../tokens/token-card';
import { useTokenList } from '../tokens/use-token-list';
import { PersonalTokenForm } from './form';

export function PersonalTokensPanel({ username }: { username: string }): ReactNode {
  const list = useTokenList(['personal-tokens'], listPersonalTokensAction);
  return (
    <TokenCard
      kind="personalTokens"
      list={list}
      manage={{
        form: <PersonalTokenForm username={username} />,
        revoke: (tokenId) => callAction(revokePersonalTokenAction(tokenId)),
      }}
    />
  );
}
