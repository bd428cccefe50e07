'use client';

import { UserPlus } from 'lucide-react';
import { useTranslations } from 'next-intl';
import type { ReactNode } from 'react';
import { createUserAction } from '@/app/actions/users';
import { userSchema } from '@/core/users/schema';
import { callAction } from '../forms/call-action';
import { CheckboxField, TextField } from '../forms/field';
import { AddButton } from '../forms/item-buttons';

export function NewUser(): ReactNode {
  const t = useTranslations('users');
  return (
    <AddButton
      icon={<UserPlus />}
      label={t('new')}

      description={t('newDescription')}
      submit={t('create')}
      schema={userSchema}
      onSubmit={async (values) => t('created', { name: (await callAction(createUserAction(values))).name })}
    >
      <TextField name="name" id="user_name" label={t('name')} />
      <TextField name="username" id="user_username" label={t('username')} />
      <TextField name="email" id="user_email" label={t('email')} type="email" />
      <TextField
        name="password"
        id="user_password"
        label={t('password')}
        hint={t('passwordHint')}
        type="password"
        autoComplete="new-password"
      />
      <CheckboxField name="isAdmin" id="user_admin" label={t('admin')} help={t('adminHelp')} />
    </AddButton>
  );
}
