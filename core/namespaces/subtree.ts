import type { Prisma } from '@/platform/database/client';

/** A filter for a group or project with everything below it. */
export function atOrBelow(id: number): Prisma.NamespaceWhereInput {
  return { OR: [{ id }, { ancestorIds: { has: id } }] };
}
