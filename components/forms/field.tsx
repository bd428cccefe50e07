'use client';

import { CircleAlert } from 'lucide-react';
import { useTranslations } from 'next-intl';
import type { ComponentProps, ReactNode } from 'react';
import { useFormContext, useFormState, type RegisterOptions } from 'react-hook-form';
import { asProblem, type Problem } from '@/core/errors/problems';
import { Checkbox, Input, Select, Textarea } from '../ui/input';

export function useProblem(name: string): Problem | undefined {
  const error = useFormState({ name }).errors[name];
  return error && asProblem(typeof error.message === 'string' ? error.message : undefined);
}

export function ProblemText({ id, problem }: { id: string; problem: Problem | undefined }): ReactNode {
  const t = useTranslations('problems');
  if (!problem) return null;
  return (
    <p id={id} role="alert" className="mt-1.5 flex gap-1.5 text-small text-danger">
      <CircleAlert className="mt-0.75 size-3.5 shrink-0" />
      {t(problem)}
    </p>
  );
}

export interface FieldProps {
  /** The field's name in the form. */
  name: string;
  id: string;
  label: string;
  optional?: boolean;
  hint?: ReactNode;
}

export interface ControlProps {
  id: string;
  'aria-invalid': boolean;
  'aria-describedby': string | undefined;
}

/** A label, a control, and the control's error and hint, tied together for screen readers. */
export function Field(props: FieldProps & { children: (control: ControlProps) => ReactNode }): ReactNode {
  const { name, id, label, optional, hint, children } = props;
  const t = useTranslations('common');
  const problem = useProblem(name);
  const describedBy = [problem && `${id}_error`, hint && `${id}_hint`].filter(Boolean).join(' ');
  return (
    <div className="min-w-0">
      <label htmlFor={id} className="mb-1.5 block font-medium">
        {label} {optional && <span className="font-normal text-muted">{t('optional')}</span>}
      </label>
      {children({ id, 'aria-invalid': problem !== undefined, 'aria-describedby': describedBy || undefined })}
      <ProblemText id={`${id}_error`} problem={problem} />
      {hint && (
        <div id={`${id}_hint`} className="mt-1.5 text-small text-muted">
          {hint}
        </div>
      )}
    </div>
  );
}

type TextFieldProps = FieldProps &
  Omit<ComponentProps<'input'>, 'onChange'> &
  Pick<RegisterOptions, 'onChange'>;

export function TextField({
  name,
  id,
  label,
  optional,
  hint,
  onChange,
  ...input
}: TextFieldProps): ReactNode {
  const { register } = useFormContext();
  return (
    <Field {...{ name, id, label, optional, hint }}>
      {(control) => (
        <Input
          aria-required={!optional}
          {...input}
          {...control}
          {...register(name, { onChange, valueAsNumber: input.type === 'number' })}
        />
      )}
    </Field>
  );
}

export function CheckboxField({
  name,
  ...checkbox
}: {
  name: string;
  id: string;
  label: string;
  help: string;
  defaultChecked?: boolean;
}): ReactNode {
  return <Checkbox {...checkbox} {...useFormContext().register(name)} />;
}

export function TextareaField({
  mono,
  defaultValue,
  ...field
}: FieldProps & { mono?: boolean; defaultValue?: string }): ReactNode {
  const { register } = useFormContext();
  return (
    <Field {...field}>
      {(control) => (
        <Textarea {...control} {...register(field.name)} mono={mono} defaultValue={defaultValue} />
      )}
    </Field>
  );
}

/** A choice among texts, or among numbers. */
export function SelectField<Value extends string | number>({
  options,
  ...field
}: FieldProps & { options: (readonly [value: Value, label: string])[] }): ReactNode {
  const { register } = useFormContext();
  return (
    <Field {...field}>
      {(control) => (
        <Select
          {...control}
          {...register(field.name, { valueAsNumber: typeof options[0]?.[0] === 'number' })}
        >
          {options.map(([value, label]) => (
            <option key={value} value={value}>
              {label}
            </option>
          ))}
        </Select>
      )}
    </Field>
  );
}

/** A number that may be left empty, which gives null. */
export function OptionalNumberField(field: FieldProps): ReactNode {
  const { register } = useFormContext();
  const setValueAs = (text: string | number | null): number | null =>
    String(text ?? '').trim() === '' ? null : Number(text);
  return (
    <Field {...field} optional>
      {(control) => <Input inputMode="decimal" {...control} {...register(field.name, { setValueAs })} />}
    </Field>
  );
}
