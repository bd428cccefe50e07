'use client';

import { Plus, Server } from 'lucide-react';
import { useTranslations } from 'next-intl';
import type { ReactNode } from 'react';
import { createRunnerAction, deleteRunnerAction, updateRunnerAction } from '@/app/actions/ci';
import type { Page } from '@/core/input/paging';
import { runCommands } from '@/core/jobs/snippets';
import type { NamespaceRef } from '@/core/namespaces/ref';
import type { RunnerView } from '@/core/runners/runners';
import { DEFAULT_JOB_SECONDS, runnerSchema, type RunnerInput } from '@/core/runners/schema';
import { callAction } from '../forms/call-action';
import { ConfirmButton } from '../forms/confirm-button';
import { CheckboxField, TextField } from '../forms/field';
import { FormDialog } from '../forms/form-dialog';
import { useReveal } from '../tokens/reveal-provider';
import { Badge } from '../ui/badge';
import { Button } from '../ui/button';
import { CopyField } from '../ui/copy';
import { EmptyState } from '../ui/empty-state';
import { ListCard } from '../ui/list-card';
import { Table, type Column } from '../ui/table';
import { Day } from '../ui/time';

interface RunnersProps {
  holder: NamespaceRef;
  page: Page<RunnerView>;
  canManage: boolean;
  instanceUrl: string;
  examplePath: string;
}

const nameOf = ({ id, description }: RunnerView): string => description || `#${id}`;

function RunnerFields(): ReactNode {
  const t = useTranslations('runners');
  return (
    <>
      <TextField name="description" id="runner_description" label={t('name')} optional />
      <CheckboxField
        name="jobScoped"
        id="runner_job_scoped"
        label={t('jobScoped')}
        help={t('jobScopedHelp')}
      />
      <TextField
        name="jobTimeoutSeconds"
        id="runner_timeout"
        label={t('timeout')}
        hint={t('timeoutHint')}
        type="number"
      />
    </>
  );
}

function NewRunner({
  holder,
  instanceUrl,
  examplePath,
}: Omit<RunnersProps, 'page' | 'canManage'>): ReactNode {
  const t = useTranslations('runners');
  const reveal = useReveal();

  async function register(values: RunnerInput): Promise<undefined> {
    const runner = await callAction(createRunnerAction(holder, values));
    reveal({
      title: t('revealTitle'),
      token: { name: nameOf(runner), secret: runner.secret },
      fallbackFocus: () => document.getElementById('new_runner'),
      commands: (onCopied) => (
        <CopyField
          label={t('try')}
          copyLabel={t('copyTry')}
          value={runCommands(instanceUrl, runner.secret, examplePath)}
          onCopied={onCopied}
        />
      ),
    });
  }

  return (
    <FormDialog
      trigger={(open) => (
        <Button id="new_runner" variant="primary" onClick={open}>
          <Plus />
          {t('register')}
        </Button>
      )}
      title={t('register')}
      description={t(`reach.${holder.kind}`)}
      submit={t('register')}
      schema={runnerSchema}
      defaultValues={{ jobTimeoutSeconds: DEFAULT_JOB_SECONDS }}
      onSubmit={register}
    >
      <RunnerFields />
    </FormDialog>
  );
}

function RunnerActions({ runner }: { runner: RunnerView }): ReactNode {
  const t = useTranslations();
  const { id, description, jobScoped, jobTimeoutSeconds } = runner;
  const name = nameOf(runner);
  return (
    <div className="flex justify-end gap-2">
      <FormDialog
        trigger={(open) => (
          <Button size="sm" aria-label={t('common.editNamed', { name })} onClick={open}>
            {t('common.edit')}
          </Button>
        )}
        title={t('common.editNamed', { name })}
        description={t('runners.editDescription')}
        submit={t('common.save')}
        schema={runnerSchema}
        defaultValues={{ description, jobScoped, jobTimeoutSeconds }}
        onSubmit={(values) => callAction(updateRunnerAction(id, values)).then(() => t('settings.saved'))}
      >
        <RunnerFields />
      </FormDialog>
      <ConfirmButton
        label={t('common.delete')}
        fullLabel={t('common.deleteNamed', { name })}
        title={t('common.deleteTitle', { name })}
        description={t('runners.deleteDescription')}
        onConfirm={() => callAction(deleteRunnerAction(id)).then(() => t('common.deleted', { name }))}
      />
    </div>
  );
}

export function Runners({ page: { items, ...page }, canManage, ...context }: RunnersProps): ReactNode {
  const t = useTranslations();
  const columns: Column<RunnerView>[] = [
    { header: t('runners.name'), kind: 'title', cell: nameOf },
    {
      header: t('runners.password'),
      cell: ({ jobScoped }) => (
        <Badge tone={jobScoped ? 'accent' : 'neutral'}>
          {t(jobScoped ? 'runners.perJob' : 'runners.longLived')}
        </Badge>
      ),
    },
    {
      header: t('runners.lastContact'),
      cell: ({ contactedAt }) =>
        contactedAt ? (
          <Day value={contactedAt} withTime />
        ) : (
          <span className="text-muted">{t('common.notYet')}</span>
        ),
    },
    {
      header: t('tokens.actions'),
      kind: 'actions',
      cell: (runner) => canManage && <RunnerActions runner={runner} />,
    },
  ];
  return (
    <ListCard
      title={t('runners.list')}
      page={page}
      pageParam="runners"
      actions={canManage && <NewRunner {...context} />}
      level="h3"
    >
      {page.total === 0 ? (
        <EmptyState icon={Server} title={t('runners.empty')} />
      ) : (
        <Table label={t('runners.list')} columns={columns} rows={items} rowKey={({ id }) => id} />
      )}
    </ListCard>
  );
}
