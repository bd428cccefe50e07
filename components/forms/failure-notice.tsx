'use client';

import { useTranslations } from 'next-intl';
import type { ReactNode } from 'react';
import { ExternalDenial } from '../external-authorization/denial';
import { Notice } from '../ui/notice';
import { ActionError, failureIn } from './call-action';

const NAMED_THINGS = ['token', 'user', 'member', 'image', 'manifest', 'package'] as const;

export function FailureText({ error }: { error: unknown }): ReactNode {
  const t = useTranslations();
  const failure = failureIn(error);
  switch (failure?.type) {
    case undefined:
      return t(
        error instanceof ActionError && error.failure === 'offline'
          ? 'failures.offline'
          : 'failures.unexpected',
      );
    case 'invalid':
      return t(`problems.${failure.problems[0]?.problem ?? 'invalid'}`);
    case 'missing':
      return t(`failures.missing.${NAMED_THINGS.find((thing) => thing === failure.what) ?? 'other'}`);
    case 'rule':
      return t(failure.rule === 'proxy-off' ? 'proxy.off' : `failures.rule.${failure.rule}`);
    case 'rejected':
      if (failure.problem === 'immutable' || failure.problem === 'over-quota')
        return t(`failures.${failure.problem}`);
      return t('problems.invalid');
    case 'upstream':
      return t('problems.invalid');
    case 'throttled':
      return t(failure.what === 'test-mails' ? 'failures.tooManyTestMails' : 'failures.throttled', {
        minutes: Math.ceil(failure.retryAfterSeconds / 60),
      });
    case 'denied':
  }
  const { denial } = failure;
  if (denial.reason === 'role-too-low')
    return t('failures.roleTooLow', { role: t(`roles.${denial.role}.name`) });
  if (denial.reason === 'external-refusal' || denial.reason === 'external-no-answer')
    return <ExternalDenial denial={denial} />;
  if (denial.reason === 'second-factor-required') return t('secondFactor.required');
  if (denial.reason === 'not-found') return t('failures.notFound');
  if (denial.reason !== 'no-credential') return t('failures.denied');
  return t.rich('failures.signedOut', {
    link: (text) => (
      <a href="/users/sign_in" target="_blank" className="font-medium underline">
        {text}
      </a>
    ),
  });
}

export function FailureNotice({ error }: { error: unknown }): ReactNode {
  if (!error) return null;
  return (
    <Notice tone="danger" alert>
      <FailureText error={error} />
    </Notice>
  );
}
