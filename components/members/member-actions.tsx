'use client';

import { useRouter } from 'next/navigation';
import { useTranslations } from 'next-intl';
import { useState, type ReactNode } from 'react';
import { toast } from 'sonner';
import { removeMemberAction, updateMemberAction } from '@/app/actions/members';
import { ROLES } from '@/core/access/roles';
import { isoDate } from '@/core/input/expiry';
import type { ListedMember } from '@/core/members/list';
import { membershipSchema } from '@/core/members/schema';
import type { Place } from '@/core/namespaces/get';
import { refTo } from '@/core/namespaces/ref';
import { callAction } from '../forms/call-action';
import { ConfirmDialog } from '../forms/confirm-dialog';
import { FormDialog } from '../forms/form-dialog';
import { Button } from '../ui/button';
import { MembershipFields } from './membership-fields';

interface MemberActionsProps {
  place: Place;
  member: ListedMember;
  isViewer: boolean;
}

/** Only a role that was given here, and that does not outrank the viewer, can be changed here. */
export function MemberActions({ place, member: { user, direct }, isViewer }: MemberActionsProps): ReactNode {
  const t = useTranslations('members');
  const router = useRouter();
  const [removing, setRemoving] = useState(false);
  if (!direct) return null;
  const canManage = place.allowed.includes('member:manage') && direct.accessLevel <= place.accessLevel;
  const ref = refTo(place.namespace);
  const { name } = user;
  const verb = isViewer ? 'leave' : 'remove';

  async function remove(): Promise<void> {
    await callAction(removeMemberAction(ref, user.id));
    toast.success(t('removed', { name }));
    if (isViewer) router.push('/');
    else router.refresh();
  }

  return (
    <div className="flex justify-end gap-2">
      {canManage && (
        <FormDialog
          trigger={(open) => (
            <Button size="sm" aria-label={t('editNamed', { name })} onClick={open}>
              {t('edit')}
            </Button>
          )}
          title={t('editNamed', { name })}
          description={t('editDescription')}
          submit={t('save')}
          schema={membershipSchema}
          defaultValues={{
            accessLevel: Object.values(ROLES).find((level) => level === direct.accessLevel),
            expiresAt: direct.expiresAt ? isoDate(direct.expiresAt) : '',
          }}
          onSubmit={(values) =>
            callAction(updateMemberAction(ref, user.id, values)).then(() => t('updated', { name }))
          }
        >
          <MembershipFields ownLevel={place.accessLevel} />
        </FormDialog>
      )}
      {(canManage || isViewer) && (
        <Button
          size="sm"
          variant="caution"
          aria-label={isViewer ? undefined : t('removeNamed', { name })}
          onClick={() => setRemoving(true)}
        >
          {t(verb)}
        </Button>
      )}
      {removing && (
        <ConfirmDialog
          title={t(`${verb}Title`, { name, place: place.namespace.name })}
          description={t(`removeDescription.${place.namespace.kind}`)}
          confirmLabel={t(verb)}
          onConfirm={remove}
          onClose={() => setRemoving(false)}
        />
      )}
    </div>
  );
}
