import { useFormatter, useTranslations } from 'next-intl';
import type { ReactNode } from 'react';
import type { AuditValue } from '@/core/audit/changes';
import { roleNameOf } from '@/core/roles';
import { Absent } from '../ui/detail';
import { Digest } from '../ui/digest';
import { Shortened } from '../ui/shortened';
import { Day } from '../ui/time';

const UNITS = [
  ['day', 86_400],
  ['hour', 3600],
  ['minute', 60],
] as const;

/** The fields whose values are words of ours, and the messages that have them. */
const VOCABULARIES = new Map([
  ['what', 'audit.parts'],
  ['cause', 'trash.causes'],
  ['target', 'retention.targets'],
  ['signInMethod', 'audit.signInMethods'],
  ['secondFactor', 'audit.secondFactors'],
  ['signInError', 'audit.signInErrors'],
  ['groupsProblem', 'audit.groupsProblems'],
]);

/** Looks up a message whose key comes from a stored event, and so may not exist. */
export function useOptionalMessage(): (key: string) => string | undefined {
  const t = useTranslations();
  return (key) => (t.has(key as 'common.yes') ? t(key as 'common.yes') : undefined);
}

/** A recorded value, in the viewer's language as far as its field's name tells what it is. */
export function RecordedValue({ field, value }: { field: string; value: AuditValue | undefined }): ReactNode {
  const t = useTranslations();
  const message = useOptionalMessage();
  const format = useFormatter();

  if ([value].flat().join('') === '') return <Absent>{t('audit.none')}</Absent>;
  if (typeof value === 'boolean') return t(value ? 'common.yes' : 'common.no');
  if (Array.isArray(value)) return value.join(', ');
  if (typeof value === 'number') {
    if (field === 'accessLevel') return t(`roles.${roleNameOf(value)}.name`);
    if (/^(push|merge|unprotect)Level$/.test(field))
      return message(`protectedRefs.levels.${value}`) ?? String(value);
    if (!field.endsWith('Seconds')) return String(value);
    const [unit, length] = UNITS.find(([, size]) => value > 0 && value % size === 0) ?? ['second', 1];
    return format.number(value / length, { style: 'unit', unit, unitDisplay: 'long' });
  }
  const text = String(value);
  if (field.endsWith('At') && !Number.isNaN(Date.parse(text)))
    return /expiresAt$/i.test(field) ? (
      <Day value={new Date(text)} utc />
    ) : (
      <Day value={new Date(text)} withTime />
    );
  if (/^(sha\d+:)?[0-9a-f]{40,128}$/.test(text) && ['digest', 'commit', 'reference'].includes(field))
    return <Digest value={text} />;
  const vocabulary = VOCABULARIES.get(field);
  return (vocabulary && message(`${vocabulary}.${text}`)) ?? <Shortened text={text} />;
}
