import { db, type Namespace, type ProtectedRef } from '@/platform/database/client';
import type { RefChange } from '@/platform/git/push';
import { INITIAL_BRANCH } from '@/platform/git/repository';
import { userOf, type Caller } from '../access/caller';
import { matchesWildcard } from '../input/wildcards';
import { idsAtAndAbove } from '../namespace-tree/subtree';
import { ROLES } from '../roles';
import { ADMINISTRATORS, NOBODY, type RefKind } from './schema';
import { DEFAULT_BRANCH } from './default-branch';

type Rule = Pick<ProtectedRef, 'namespaceId' | 'kind' | 'name' | 'pushLevel' | 'allowForcePush'>;

/** What the rules that match a ref leave. */
export interface Protection {
  kind: RefKind;
  /** Infinite if nobody may push. */
  leastLevel: number;
  allowsForce: boolean;
}

export type ProtectionOf = (ref: string) => Protection | undefined;

const WHO: Record<number, string> = {
  [ROLES.maintainer]: 'Maintainers and Owners',
  [ROLES.owner]: 'Owners',
  [ADMINISTRATORS]: 'administrators',
};

/** Among one group's or project's rules the most lenient counts, as in GitLab. A project cannot loosen a group's. */
export function protectionUnder(rules: Rule[], defaultBranch: string): ProtectionOf {
  return (ref) => {
    const [, folder, name = ''] = /^refs\/(heads|tags)\/(.*)$/s.exec(ref) ?? [];
    const kind = folder === 'heads' ? 'branch' : 'tag';
    const fits = (pattern: string): boolean =>
      kind === 'branch' && pattern === DEFAULT_BRANCH
        ? name === defaultBranch
        : matchesWildcard(pattern, name);
    const matching = folder ? rules.filter((rule) => rule.kind === kind && fits(rule.name)) : [];
    if (matching.length === 0) return undefined;
    const places = [...new Set(matching.map(({ namespaceId }) => namespaceId))].map((id) =>
      matching.filter(({ namespaceId }) => namespaceId === id),
    );
    const leastOf = (own: Rule[]): number =>
      Math.min(...own.map(({ pushLevel }) => (pushLevel === NOBODY ? Infinity : pushLevel)));
    return {
      kind,
      leastLevel: Math.max(...places.map(leastOf)),
      allowsForce: places.every((own) => own.some(({ allowForcePush }) => allowForcePush)),
    };
  };
}

/** Checks no access. */
export async function loadProtection(project: Namespace): Promise<ProtectionOf> {
  const rules = await db().protectedRef.findMany({ where: { namespaceId: { in: idsAtAndAbove(project) } } });
  return protectionUnder(rules, project.defaultBranch ?? INITIAL_BRANCH);
}

/** A deploy token counts as a Developer, since a Developer's job may hold it. */
export function pushLevelOf(caller: Caller, accessLevel: number): number {
  const user = userOf(caller);
  if (!user) return ROLES.developer;
  return user.isAdmin ? ADMINISTRATORS : accessLevel;
}

export function protectionRefusal(
  protection: Protection | undefined,
  change: RefChange['kind'],
  level: number,
): string | undefined {
  if (!protection) return undefined;
  const { kind, leastLevel } = protection;
  if (change === 'delete') return `this ${kind} is protected, and cannot be deleted`;
  if (kind === 'tag' && change === 'update') return 'this tag is protected, and cannot be moved';
  if (level >= leastLevel) return undefined;
  const who = WHO[leastLevel] ? `only ${WHO[leastLevel]}` : 'nobody';
  return `this ${kind} is protected, and ${who} may ${kind === 'tag' ? 'create' : 'push to'} it`;
}

export function forceRefusal(protection: Protection | undefined): string | undefined {
  return protection && !protection.allowsForce
    ? 'this branch is protected, and takes no forced push'
    : undefined;
}

/** A client that asks for a protected branch or tag by its short name could get another ref of that name in its place. */
export function refuseNamesake(
  { ref, kind }: RefChange,
  existing: { has: (ref: string) => boolean },
  protectionOf: ProtectionOf,
): string | undefined {
  if (kind === 'delete' || (kind === 'update' && protectionOf(ref))) return undefined;
  const name = ref.replace(/^refs\/((heads|tags|remotes|origin)\/)*/, '');
  const others = [`refs/${name}`, `refs/heads/${name}`, `refs/tags/${name}`].filter(
    (other) => other !== ref && existing.has(other),
  );
  const guarded = others.map(protectionOf).find(Boolean);
  if (guarded) return `this name would be mistaken for a protected ${guarded.kind}`;
  const protection = others.length > 0 ? protectionOf(ref) : undefined;
  return (
    protection &&
    `another ref has this name, and would be mistaken for this protected ${protection.kind}; delete it in an earlier push`
  );
}
