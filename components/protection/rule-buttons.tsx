'use client';

import { useTranslations } from 'next-intl';
import type { ReactNode } from 'react';
import { protectRefAction, updateProtectedRefAction } from '@/app/actions/protection';
import type { NamespaceRef } from '@/core/namespace-tree/ref';
import type { ProtectedRefView } from '@/core/protected-refs/rules';
import {
  newProtectionSchema,
  protectionSchema,
  PUSH_LEVELS,
  type ProtectionInput,
  type RefKind,
} from '@/core/protected-refs/schema';
import { ROLES } from '@/core/roles';
import { callAction } from '../forms/call-action';
import { CheckboxField, SelectField, TextField } from '../forms/field';
import { AddButton, EditButton } from '../forms/item-buttons';
import { code } from '../ui/code';

export interface Place {
  namespace: NamespaceRef;
  kind: RefKind;
}

function RuleFields({ kind }: Pick<Place, 'kind'>): ReactNode {
  const t = useTranslations('protectedRefs');
  return (
    <>
      <SelectField
        name="pushLevel"
        id="protected_push_level"
        label={t(`${kind}.who`)}
        hint={t('tokensHint')}
        options={PUSH_LEVELS.map((level) => [level, t(`levels.${level}`)] as const)}
      />
      {kind === 'branch' && (
        <CheckboxField
          name="allowForcePush"
          id="protected_force"
          label={t('allowForce')}
          help={t('allowForceHelp')}
        />
      )}
    </>
  );
}

export function NewRule({ namespace, kind }: Place): ReactNode {
  const t = useTranslations('protectedRefs');
  return (
    <AddButton
      label={t(`${kind}.add`)}
      description={t(`${kind}.addDescription`)}
      schema={newProtectionSchema}
      defaultValues={{ pushLevel: ROLES.maintainer }}
      onSubmit={(values) =>
        callAction(protectRefAction(namespace, kind, values)).then(({ name }) => t('protected', { name }))
      }
    >
      <TextField
        name="name"
        id="protected_name"
        label={t('name')}
        hint={t.rich(`${kind}.nameHint`, { code })}
      />
      <RuleFields kind={kind} />
    </AddButton>
  );
}

export function EditRule({ namespace, kind, rule }: Place & { rule: ProtectedRefView }): ReactNode {
  const t = useTranslations('protectedRefs');
  const { name, pushLevel, allowForcePush } = rule;
  return (
    <EditButton
      name={name}
      description={t(`${kind}.addDescription`)}
      schema={protectionSchema}
      defaultValues={{ pushLevel, allowForcePush } as ProtectionInput}
      onSave={(values) => updateProtectedRefAction(namespace, kind, name, values)}
    >
      <RuleFields kind={kind} />
    </EditButton>
  );
}
