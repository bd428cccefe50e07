// The texts of mails, which are in English only.

interface Place {
  kind: 'group' | 'project';
  fullPath: string;
}

interface Text {
  subject: string;
  text: string;
}

interface NoticedToken {
  name: string;
  username: string;
  namespace: Place;
  expiresAt: Date | null;
  expired: boolean;
  revoked: boolean;
  blocksCiFallback: boolean;
  /** What CI jobs get after its expiry. Undefined if it is not meant for them. */
  ciFallback?: { username: string; scopes: string[]; namespace: Place } | null;
  lastUsedAt: Date | null;
  /** Its page in the console. */
  link: string;
}

type Kind = 'expiring' | 'leaked';

function inUtc(instant: Date | null): string {
  return instant?.toISOString().replace(/T(.{5}).*/, ' $1 UTC') ?? 'never';
}

function headlineAndAdvice(kind: Kind, { expiresAt, expired, revoked }: NoticedToken): [string, string] {
  if (kind === 'expiring') {
    return [
      `${expired ? 'expired' : 'expires'} on ${inUtc(expiresAt)}`,
      'To keep it working, rotate it with a later expiry. An overlap gives its clients time to switch.',
    ];
  }
  return revoked
    ? [
        'was reported as leaked, and is revoked',
        'Check its activity for requests that were not yours, and give its clients a new token.',
      ]
    : [
        'had a secret reported as leaked',
        "That was an old secret or a job's password, which is now dead. The current secret still works.",
      ];
}

function effectOnJobs({ blocksCiFallback, ciFallback }: NoticedToken): string[] {
  if (blocksCiFallback)
    return [
      'CI jobs get no deploy token in its place until you add a new one of the same name, or dismiss the leak on its page.',
    ];
  if (ciFallback === undefined) return [];
  if (ciFallback === null) return ['Once it has expired, CI jobs get no deploy token.'];
  const { username, namespace, scopes } = ciFallback;
  return [
    `Once it has expired, CI jobs get ${username} of ${namespace.fullPath}, with ${scopes.join(', ')}.`,
  ];
}

function mailOf(subject: string, paragraphs: string[]): Text {
  return { subject, text: `${[`${subject}.`, ...paragraphs].join('\n\n')}\n` };
}

export function tokenNoticeMail(kind: Kind, token: NoticedToken): Text {
  const [headline, advice] = headlineAndAdvice(kind, token);
  return mailOf(`Deploy token "${token.name}" of ${token.namespace.fullPath} ${headline}`, [
    `Username: ${token.username}\nLast used: ${inUtc(token.lastUsedAt)}`,
    ...effectOnJobs(token),
    `${advice}\n${token.link}`,
    `You get this because you can manage the tokens of that ${token.namespace.kind}.`,
  ]);
}

export function personalTokenLeakMail(name: string, link: string): Text {
  return mailOf(`Your personal access token "${name}" was reported as leaked, and is revoked`, [
    `Whoever had it could act as you, within its scopes. Create a new one if you still need it.\n${link}`,
  ]);
}

export function runnerLeakMail(runner: {
  id: number;
  description: string;
  namespace: Place;
  link: string;
}): Text {
  const { id, description, namespace, link } = runner;
  const name = description ? `"${description}"` : `#${id}`;
  return mailOf(`The token of runner ${name} of ${namespace.fullPath} was reported as leaked`, [
    "The token and the passwords of the runner's jobs no longer work.",
    `Reset its token, and rotate the deploy token and the variables that its jobs could get.\n${link}`,
    `You get this because you can manage the runners of that ${namespace.kind}.`,
  ]);
}

export function storageWarningMail(group: Record<'fullPath' | 'used' | 'limit' | 'link', string>): Text {
  return mailOf(`The group ${group.fullPath} uses ${group.used} of its storage limit of ${group.limit}`, [
    'At the limit, pushes, publishes and mirror updates are refused. Reading and deleting keep working.',
    `Delete what you no longer need, set up retention, or ask an administrator to raise the limit.\n${group.link}`,
    'You get this because you are an Owner of that group.',
  ]);
}
