'use client';

import { useQuery } from '@tanstack/react-query';
import { GitCompareArrows, RefreshCw } from 'lucide-react';
import { useTranslations } from 'next-intl';
import type { ReactNode } from 'react';
import { getMirrorAction, stopMirroringAction, updateMirrorNowAction } from '@/app/actions/mirrors';
import type { MirrorView } from '@/core/mirrors/mirrors';
import type { NamespaceRef } from '@/core/namespace-tree/ref';
import { callAction } from '../forms/call-action';
import { ConfirmButton } from '../forms/confirm-button';
import { FailureNotice } from '../forms/failure-notice';
import { useAction } from '../forms/use-action';
import { Badge } from '../ui/badge';
import { Button } from '../ui/button';
import { Card, CardBody } from '../ui/card';
import { code } from '../ui/code';
import { Detail } from '../ui/detail';
import { EmptyState } from '../ui/empty-state';
import { Notice } from '../ui/notice';
import { SettingsSection } from '../ui/settings-section';
import { Day } from '../ui/time';
import { onDemand } from '../ui/on-demand';

const MirrorDialog = onDemand(() => import('./mirror-dialog').then((module) => module.MirrorDialog));

const TONES = { scheduled: 'neutral', started: 'neutral', finished: 'accent', failed: 'danger' } as const;

const isUnderWay = (mirror: MirrorView | null | undefined): boolean =>
  mirror?.status === 'scheduled' || mirror?.status === 'started';

function Result({ mirror }: { mirror: MirrorView }): ReactNode {
  const t = useTranslations();
  const times = {
    lastAttempt: mirror.lastUpdateAt,
    lastSuccess: mirror.lastSuccessAt,
    next: mirror.nextUpdateAt,
  };
  return (
    <>
      <p className="flex flex-wrap items-center gap-2 font-medium wrap-anywhere">
        {code(mirror.url)}
        <span role="status">
          <Badge tone={TONES[mirror.status]}>{t(`mirror.status.${mirror.status}`)}</Badge>
        </span>
      </p>
      <dl className="grid grid-cols-1 gap-3 @lg:grid-cols-3">
        {(['lastAttempt', 'lastSuccess', 'next'] as const).map((name) => (
          <div key={name}>
            <dt className="text-small text-muted">{t(`mirror.${name}`)}</dt>
            <dd>{times[name] ? <Day value={times[name]} withTime /> : t('common.notYet')}</dd>
          </div>
        ))}
      </dl>
      {(mirror.createdBy || mirror.secretSeenBy) && (
        <Detail className="wrap-anywhere">
          {mirror.createdBy && t('mirror.createdBy', { username: mirror.createdBy.username })}{' '}
          {mirror.secretSeenBy && t('mirror.passwordBy', { username: mirror.secretSeenBy.username })}
        </Detail>
      )}
      {mirror.lastError !== null && (
        <Notice tone="danger">
          <p>{t('mirror.keptLastGood')}</p>
          <p lang="en" className="mt-1 font-mono text-xs whitespace-pre-wrap wrap-anywhere">
            {mirror.lastError}
          </p>
        </Notice>
      )}
    </>
  );
}

export function MirrorPanel({
  project,
  initial,
}: {
  project: NamespaceRef & { id: number };
  initial: MirrorView | null;
}): ReactNode {
  const t = useTranslations('mirror');
  const edit = useTranslations('common')('edit');
  const updating = useAction();
  const {
    data: mirror,
    error,
    refetch,
  } = useQuery({
    queryKey: ['mirror', project.id],
    queryFn: () => callAction(getMirrorAction(project)),
    initialData: initial,
    staleTime: 5000,
    gcTime: 0,
    refetchInterval: ({ state }) => isUnderWay(state.data) && 1500,
  });
  const dialog = (
    <MirrorDialog
      project={project}
      mirror={mirror}
      onSaved={refetch}
      placeholder={<Button disabled>{mirror ? edit : t('start')}</Button>}
    />
  );

  async function updateNow(): Promise<void> {
    await callAction(updateMirrorNowAction(project));
    await refetch();
  }

  return (
    <SettingsSection
      anchor="js-push-remote-settings"
      title={t('title')}
      description={t('description')}
      startsOpen={initial !== null}
    >
      <FailureNotice error={updating.error ?? error} />
      <Card>
        {mirror ? (
          <CardBody className="space-y-4">
            <Result mirror={mirror} />
            <div className="flex flex-wrap gap-2">
              <Button busy={updating.busy || isUnderWay(mirror)} onClick={() => updating.run(updateNow)}>
                {!updating.busy && !isUnderWay(mirror) && <RefreshCw />}
                {t('updateNow')}
              </Button>
              {dialog}
              <ConfirmButton
                label={t('stop')}
                title={t('stopTitle')}
                description={t('stopDescription')}
                onConfirm={() =>
                  callAction(stopMirroringAction(project))
                    .then(() => refetch())
                    .then(() => t('stopped'))
                }
              />
            </div>
          </CardBody>
        ) : (
          <EmptyState icon={GitCompareArrows} title={t('empty')}>
            {dialog}
          </EmptyState>
        )}
      </Card>
    </SettingsSection>
  );
}
