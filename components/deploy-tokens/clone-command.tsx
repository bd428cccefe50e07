'use client';

import { useTranslations } from 'next-intl';
import { useState, type ReactNode } from 'react';
import { cloneUrl } from '@/core/namespaces/urls';
import { cloneCommand } from '@/core/repositories/snippets';
import type { Revealed } from '../tokens/reveal-dialog';
import { code } from '../ui/code';
import { CopyField } from '../ui/copy';
import { Select } from '../ui/input';
import { Notice } from '../ui/notice';

interface CloneCommandProps {
  token: Revealed;
  instanceUrl: string;
  holderPath: string;
  projectPaths: string[];
  onCopied: () => void;
}

export function CloneCommand({
  token,
  instanceUrl,
  holderPath,
  projectPaths,
  onCopied,
}: CloneCommandProps): ReactNode {
  const t = useTranslations('deployTokens.clone');
  const [path, setPath] = useState(projectPaths[0] ?? `${holderPath}/PROJECT`);
  if (!token.scopes.includes('read_repository')) return <Notice>{t.rich('noScope', { code })}</Notice>;
  return (
    <CopyField
      label={t('label')}
      copyLabel={t('copy')}
      value={cloneCommand(cloneUrl(instanceUrl, path), token)}
      hint={t.rich(projectPaths.length === 0 ? 'noProject' : 'hint', { code })}
      onCopied={onCopied}
      aside={
        projectPaths.length > 1 && (
          <Select
            aria-label={t('project')}
            value={path}
            onChange={(event) => setPath(event.target.value)}
            className="max-w-72"
          >
            {projectPaths.map((option) => (
              <option key={option}>{option}</option>
            ))}
          </Select>
        )
      }
    />
  );
}
