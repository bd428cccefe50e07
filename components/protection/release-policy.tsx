'use client';

import { useTranslations } from 'next-intl';
import type { ReactNode } from 'react';
import { toast } from 'sonner';
import { updateReleasePolicyAction } from '@/app/actions/protection';
import type { NamespaceRef } from '@/core/namespace-tree/ref';
import { releasePolicySchema, type ReleasePolicyInput } from '@/core/release-policy/schema';
import type { ReleasePolicyView } from '@/core/release-policy/settings';
import { callAction } from '../forms/call-action';
import { CheckboxField, TextField } from '../forms/field';
import { Form, FormActions } from '../forms/form';
import { Card, CardBody, CardHeader } from '../ui/card';
import { code } from '../ui/code';
import { Detail } from '../ui/detail';
import { Checkbox } from '../ui/input';
import { useNavigation } from '../ui/navigation';
import { shorten } from '../ui/shortened';

export function ReleasePolicyForm({
  namespace,
  policy: { own, inherited },
}: {
  namespace: NamespaceRef;
  policy: ReleasePolicyView;
}): ReactNode {
  const t = useTranslations();
  const { refresh } = useNavigation();
  const packagesFrom = inherited.find(({ immutablePackages }) => immutablePackages)?.fullPath;
  const packages = {
    id: 'immutable_packages',
    label: t('releasePolicy.packages'),
    help: t('releasePolicy.packagesHelp'),
  };
  const tagsHint = (
    <>
      <p>{t.rich('releasePolicy.tagsHint', { code })}</p>
      {inherited
        .filter(({ immutableImageTags }) => immutableImageTags.length > 0)
        .map(({ fullPath, immutableImageTags }) => (
          <p key={fullPath} className="wrap-anywhere">
            {t.rich('releasePolicy.inheritedTags', {
              code,
              path: shorten(fullPath),
              patterns: immutableImageTags.join(', '),
            })}
          </p>
        ))}
    </>
  );

  async function save(values: ReleasePolicyInput): Promise<void> {
    await callAction(updateReleasePolicyAction(namespace, values));
    toast.success(t('common.saved'));
    await refresh();
  }

  return (
    <Card>
      <CardHeader title={t('releasePolicy.title')} />
      <CardBody>
        <Form
          schema={releasePolicySchema}
          defaultValues={{
            immutableImageTags: own.immutableImageTags.join(', '),
            ...(!packagesFrom && { immutablePackages: own.immutablePackages }),
          }}
          onSubmit={save}
        >
          <Detail>{t('releasePolicy.description')}</Detail>
          <TextField
            name="immutableImageTags"
            id="immutable_image_tags"
            label={t('releasePolicy.tags')}
            hint={tagsHint}
            optional
          />
          {packagesFrom ? (
            <Checkbox
              {...packages}
              help={`${packages.help} ${t('accessPolicy.inherited', { path: shorten(packagesFrom) })}`}
              checked
              disabled
            />
          ) : (
            <CheckboxField name="immutablePackages" {...packages} defaultChecked={own.immutablePackages} />
          )}
          <FormActions submit={t('releasePolicy.save')} />
        </Form>
      </CardBody>
    </Card>
  );
}
