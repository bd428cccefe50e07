'use client';

import { useTranslations } from 'next-intl';
import { useState, type ReactNode } from 'react';
import { deleteFromImageAction, deleteImageAction } from '@/app/actions/images';
import type { VersionView } from '@/core/images/browse';
import { callAction } from '../forms/call-action';
import { ConfirmButton } from '../forms/confirm-button';
import { shortDigest } from '../ui/digest';
import { Select } from '../ui/input';

export function DeleteImage({ name }: { name: string }): ReactNode {
  const t = useTranslations();
  return (
    <ConfirmButton
      label={t('common.delete')}
      fullLabel={t('common.deleteNamed', { name })}
      title={t('common.deleteTitle', { name })}
      description={t('images.deleteImage')}
      onConfirm={() => callAction(deleteImageAction(name)).then(() => t('common.deleted', { name }))}
    />
  );
}

/** Deletes a whole version, or just one of its tags. */
export function DeleteVersion({
  imageName,
  version: { digest, tags, tagCount },
}: {
  imageName: string;
  version: VersionView;
}): ReactNode {
  const t = useTranslations();
  const [chosen, setChosen] = useState('');
  const tag = tags.find((name) => name === chosen);
  const name = tag ?? shortDigest(digest);
  return (
    <ConfirmButton
      label={t('common.delete')}
      fullLabel={t('common.deleteNamed', { name: tags[0] ?? name })}
      title={t('common.deleteTitle', { name })}
      description={t(tag ? 'images.deleteTag' : 'images.deleteVersion')}
      onConfirm={() =>
        callAction(deleteFromImageAction(imageName, tag ?? digest)).then(() => t('common.deleted', { name }))
      }
    >
      {tags.length > 0 && (
        <Select
          aria-label={t('images.whatToDelete')}
          value={tag ?? ''}
          onChange={(event) => setChosen(event.target.value)}
        >
          <option value="">{t('images.wholeVersion', { count: tagCount })}</option>
          {tags.map((option) => (
            <option key={option} value={option}>
              {t('images.onlyTag', { tag: option })}
            </option>
          ))}
        </Select>
      )}
    </ConfirmButton>
  );
}
