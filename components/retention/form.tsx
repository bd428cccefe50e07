'use client';

import { useTranslations } from 'next-intl';
import { useState, type ReactNode } from 'react';
import { toast } from 'sonner';
import {
  previewRetentionAction,
  removeRetentionAction,
  runRetentionAction,
  saveRetentionAction,
} from '@/app/actions/retention';
import type { NamespaceRef } from '@/core/namespace-tree/ref';
import type { RetentionPreview } from '@/core/retention/preview';
import type { RetentionView } from '@/core/retention/rules';
import {
  CADENCES,
  retentionSchema,
  type RetentionSettings,
  type RetentionTarget,
} from '@/core/retention/schema';
import { callAction } from '../forms/call-action';
import { ConfirmButton } from '../forms/confirm-button';
import { CheckboxField, OptionalNumberField, SelectField, TextField } from '../forms/field';
import { Form, FormActions } from '../forms/form';
import { Card, CardBody, CardHeader } from '../ui/card';
import { code } from '../ui/code';
import { Detail } from '../ui/detail';
import { useNavigation } from '../ui/navigation';
import { shorten } from '../ui/shortened';
import { Day } from '../ui/time';
import { PreviewDialog } from './preview-dialog';

interface RetentionFormProps {
  namespace: NamespaceRef;
  target: RetentionTarget;
  rule: RetentionView;
  hasParent: boolean;
}

function RuleFields({ target }: Pick<RetentionFormProps, 'target'>): ReactNode {
  const t = useTranslations('retention');
  const named = (name: keyof RetentionSettings): { name: string; id: string } => ({
    name,
    id: `${target}_${name}`,
  });
  return (
    <div className="grid gap-5 @lg:grid-cols-2">
      <TextField
        {...named('nameRegex')}
        label={t(`${target}.nameRegex`)}
        hint={t.rich('nameRegexHint', { code })}
        optional
      />
      <TextField
        {...named('nameRegexKeep')}
        label={t(`${target}.nameRegexKeep`)}
        hint={t.rich(`${target}.keepHint`, { code })}
        optional
      />
      <TextField {...named('keepN')} type="number" label={t('keepN')} hint={t(`${target}.keepNHint`)} />
      <TextField
        {...named('olderThanDays')}
        type="number"
        label={t('olderThanDays')}
        hint={t(`${target}.olderThanHint`)}
      />
      {target === 'packages' && (
        <>
          <OptionalNumberField
            {...named('keepSnapshotBuilds')}
            label={t('keepSnapshotBuilds')}
            hint={t('keepAllHint')}
          />
          <OptionalNumberField
            {...named('keepFileCopies')}
            label={t('keepFileCopies')}
            hint={t('keepAllHint')}
          />
        </>
      )}
      <SelectField
        {...named('cadence')}
        label={t('cadence')}
        options={CADENCES.map((cadence) => [cadence, t(`cadences.${cadence}`)] as const)}
      />
    </div>
  );
}

function RuleActions({ namespace, target, rule, hasParent }: RetentionFormProps): ReactNode {
  const t = useTranslations('retention');
  return (
    <div className="flex flex-wrap gap-2">
      {rule.nextRunAt && (
        <ConfirmButton
          size="sm"
          harmless
          label={t('runNow')}
          title={t('runTitle')}
          description={t('runDescription')}
          onConfirm={() =>
            callAction(runRetentionAction(namespace, target)).then(({ removed }) =>
              t('ran', { count: removed }),
            )
          }
        />
      )}
      {rule.isOwn && hasParent && (
        <ConfirmButton
          size="sm"
          harmless
          label={t('useDefault')}
          title={t('useDefaultTitle')}
          description={t('useDefaultDescription')}
          onConfirm={() => callAction(removeRetentionAction(namespace, target)).then(() => t('usesDefault'))}
        />
      )}
    </div>
  );
}

/** A rule that is switched on is saved only from its preview. */
export function RetentionForm(props: RetentionFormProps): ReactNode {
  const { namespace, target, rule } = props;
  const t = useTranslations();
  const { refresh } = useNavigation();
  const [review, setReview] = useState<{ values: RetentionSettings; preview: RetentionPreview }>();
  const settings = retentionSchema.parse(rule);

  async function save(values: RetentionSettings, confirmed = false): Promise<void> {
    await callAction(saveRetentionAction(namespace, target, values, confirmed));
    await refresh(() => setReview(undefined));
    toast.success(t('common.saved'));
  }

  async function submit(values: RetentionSettings): Promise<void> {
    if (rule.enabled && !values.enabled) return save(values);
    setReview({ values, preview: await callAction(previewRetentionAction(namespace, target, values)) });
  }

  return (
    <Card>
      <CardHeader title={t(`retention.${target}.title`)}>
        <RuleActions {...props} />
      </CardHeader>
      <CardBody>
        <Form
          key={JSON.stringify(settings)}
          schema={retentionSchema}
          defaultValues={settings}
          onSubmit={submit}
        >
          <Detail>
            {t(`retention.${target}.description`)} {namespace.kind === 'group' && t('retention.forProjects')}{' '}
            {rule.inheritedFrom && t('retention.inherited', { path: shorten(rule.inheritedFrom) })}{' '}
            {rule.nextRunAt &&
              t.rich('retention.nextRun', {
                time: () => rule.nextRunAt && <Day value={rule.nextRunAt} withTime />,
              })}
          </Detail>
          <CheckboxField
            name="enabled"
            id={`${target}_enabled`}
            label={t(`retention.${target}.enabled`)}
            help={t('retention.enabledHelp')}
            defaultChecked={rule.enabled}
          />
          <RuleFields target={target} />
          <FormActions submit={t('retention.review')} />
        </Form>
      </CardBody>
      {review && (
        <PreviewDialog
          preview={review.preview}
          isEnabled={review.values.enabled}
          onSave={(confirmed) => save(review.values, confirmed)}
          onClose={() => setReview(undefined)}
        />
      )}
    </Card>
  );
}
