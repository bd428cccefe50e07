import { Boxes } from 'lucide-react';
import { useTranslations } from 'next-intl';
import type { ReactNode } from 'react';
import type { UserIdentity } from '@/core/access/caller';
import { Shell } from '../shell/shell';
import { ButtonLink } from '../ui/button';
import { Card, CardBody } from '../ui/card';
import { EmptyState } from '../ui/empty-state';
import { PageHeader } from '../ui/page-header';
import { NewNamespaceForm, type NewNamespaceFormProps } from './new-namespace-form';

interface NewNamespaceProps extends NewNamespaceFormProps {
  user: UserIdentity;
  /** The user has no group that a project could go in. */
  needsGroup?: boolean;
}

export function NewNamespace({ user, needsGroup, ...form }: NewNamespaceProps): ReactNode {
  const t = useTranslations();
  const current = form.kind === 'group' ? 'newGroup' : 'newProject';
  return (
    <Shell user={user} current={current} narrow>
      <PageHeader title={t(`nav.${current}`)} description={t(`namespaceForm.${form.kind}.description`)} />
      <Card>
        {needsGroup ? (
          <EmptyState
            icon={Boxes}
            title={t('namespaceForm.needsGroupTitle')}
            description={t('namespaceForm.needsGroupDescription')}
          >
            <ButtonLink href="/groups/new" variant="primary">
              {t('nav.newGroup')}
            </ButtonLink>
          </EmptyState>
        ) : (
          <CardBody>
            <NewNamespaceForm {...form} />
          </CardBody>
        )}
      </Card>
    </Shell>
  );
}
