'use client';

import { UserPlus } from 'lucide-react';
import { useTranslations } from 'next-intl';
import type { ReactNode } from 'react';
import { addMemberAction } from '@/app/actions/members';
import { ROLES } from '@/core/access/roles';
import { memberFormSchema } from '@/core/members/schema';
import type { Place } from '@/core/namespaces/get';
import { refTo } from '@/core/namespaces/ref';
import { callAction } from '../forms/call-action';
import { TextField } from '../forms/field';
import { FormDialog } from '../forms/form-dialog';
import { Button } from '../ui/button';
import { MembershipFields } from './membership-fields';

export function AddMember({ place }: { place: Place }): ReactNode {
  const t = useTranslations('members');
  return (
    <FormDialog
      trigger={(open) => (
        <Button variant="primary" onClick={open}>
          <UserPlus />
          {t('add')}
        </Button>
      )}
      title={t('add')}
      description={t('addDescription')}
      submit={t('add')}
      schema={memberFormSchema}
      defaultValues={{ accessLevel: ROLES.guest }}
      onSubmit={async (values) => {
        const { user } = await callAction(addMemberAction(refTo(place.namespace), values));
        return t('added', { name: user.name });
      }}
    >
      <TextField name="username" id="member_username" label={t('username')} />
      <MembershipFields ownLevel={place.accessLevel} />
    </FormDialog>
  );
}
