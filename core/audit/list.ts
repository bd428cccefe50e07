import { db, type Prisma } from '@/platform/database/client';
import { authorizeOnInstance, authorizeUser } from '../access/authorize';
import type { Caller } from '../access/caller';
import { deniedBelow } from '../access/external';
import { mapPage, paginate, type Page, type PageRequest } from '../input/paging';
import { containing } from '../input/search';
import type { NamespaceRef } from '../namespace-tree/ref';
import type { AuditChanges } from './changes';
import type { AuditDetailValues } from './details';
import type { AuditEntry } from './record';

export interface AuditView {
  id: number;
  event: AuditEntry['event'];
  authorId: number | null;
  authorName: string | null;
  namespaceId: number | null;
  /** The path at the time of the event. */
  namespacePath: string | null;
  targetId: number;
  details: AuditDetailValues;
  changes: AuditChanges;
  /** The client's. Null for the operator's commands and for background work. */
  address: string | null;
  createdAt: Date;
}

async function visibleAt(caller: Caller, ref: NamespaceRef | null): Promise<Prisma.AuditEventWhereInput> {
  if (!ref) {
    authorizeOnInstance(caller, 'audit:read-all');
    return {};
  }
  const { user, namespace, action } = await authorizeUser(caller, 'audit:read', ref);
  const denied = await deniedBelow(user, action, namespace.id);
  return { namespaceIds: { has: namespace.id }, namespaceId: { notIn: denied.map(({ id }) => id) } };
}

/** Events in and below a namespace, or on the whole instance if `ref` is null. The latest first. */
export async function listAuditEvents(
  caller: Caller,
  ref: NamespaceRef | null,
  query: PageRequest & { search?: string },
): Promise<Page<AuditView>> {
  const visible = await visibleAt(caller, ref);
  const text = query.search ? containing(query.search) : undefined;
  const matches = text && [
    { authorName: text },
    { namespacePath: text },
    { event: text },
    { address: text },
    ...['name', 'username', 'key', 'ref', 'reference', 'deployToken'].map((key) => ({
      details: { path: [key], string_contains: text.contains, mode: text.mode },
    })),
  ];
  const where = { ...visible, OR: matches };
  const page = await paginate(
    query,
    () => db().auditEvent.count({ where }),
    (window) =>
      db().auditEvent.findMany({ where, omit: { namespaceIds: true }, orderBy: { id: 'desc' }, ...window }),
  );
  return mapPage(page, (row) => ({
    ...row,
    id: Number(row.id),
    event: row.event as AuditView['event'],
    details: row.details as AuditView['details'],
    changes: (row.changes ?? {}) as AuditChanges,
  }));
}
