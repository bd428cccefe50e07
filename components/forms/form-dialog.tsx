'use client';

import { useRouter } from 'next/navigation';
import { useTranslations } from 'next-intl';
import { useState, type ReactNode } from 'react';
import type { FieldValues } from 'react-hook-form';
import { toast } from 'sonner';
import { Button } from '../ui/button';
import { Dialog } from '../ui/dialog';
import { Form, FormActions, type FormProps } from './form';

interface FormDialogProps<Values extends FieldValues> extends Pick<
  FormProps<Values>,
  'schema' | 'defaultValues'
> {
  trigger: (open: () => void) => ReactNode;
  title: string;
  description: string;
  submit: string;
  /** Returns the message that confirms it, unless something else does. The dialog then closes and the page is refreshed. */
  onSubmit: (values: Values) => Promise<string | undefined>;
  children: ReactNode;
}

export function FormDialog<Values extends FieldValues>(props: FormDialogProps<Values>): ReactNode {
  const { trigger, title, description, submit, onSubmit, children, ...form } = props;
  const t = useTranslations('common');
  const router = useRouter();
  const [open, setOpen] = useState(false);
  const close = (): void => setOpen(false);

  async function save(values: Values): Promise<void> {
    const message = await onSubmit(values);
    if (message) toast.success(message);
    close();
    router.refresh();
  }

  return (
    <>
      {trigger(() => setOpen(true))}
      {open && (
        // A stray click outside must not throw away what was typed.
        <Dialog
          title={title}
          description={description}
          onDismiss={close}
          onPointerDownOutside={(event) => event.preventDefault()}
        >
          <Form {...form} onSubmit={save}>
            {children}
            <FormActions inDialog submit={submit} cancel={<Button onClick={close}>{t('cancel')}</Button>} />
          </Form>
        </Dialog>
      )}
    </>
  );
}
