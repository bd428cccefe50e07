import { db, type Namespace, type TrashItem } from '@/platform/database/client';
import { authorizeUser } from '../access/authorize';
import type { Caller } from '../access/caller';
import type { Writer } from '../audit/writer';
import { missing } from '../errors';
import { imageName } from '../images/names';
import { isId } from '../input/fields';
import { mapPage, paginate, type Page, type PageRequest } from '../input/paging';
import { containing } from '../input/search';
import { loadInstanceSettings } from '../instance-settings/load';
import type { NamespaceRef } from '../namespace-tree/ref';
import { DAY_MS } from '../time';
import type { TrashCause, TrashKind } from '../trash/kinds';

export interface TrashView {
  id: number;
  kind: TrashKind;
  /** "image", "git", or a package's format. */
  format: string;
  /** An image's path, a package's name, or a ref's full name. */
  name: string;
  /** Its tags, or its version and file. */
  reference: string;
  digest: string | null;
  size: number;
  cause: TrashCause;
  /** Null for retention, and for a mirror's update. */
  deletedBy: Pick<Writer, 'kind' | 'name'> | null;
  deletedAt: Date;
  restorableUntil: Date;
}

export function nameOf(project: Namespace, { format, name }: TrashItem): string {
  return format === 'image' ? imageName(project.fullPath, name) : name;
}

/** The latest first. */
export async function listTrash(
  caller: Caller,
  ref: NamespaceRef,
  query: PageRequest & { search?: string },
): Promise<Page<TrashView>> {
  const { namespace: project } = await authorizeUser(caller, 'trash:read', ref);
  const { restorableDays } = await loadInstanceSettings();
  const text = query.search ? containing(query.search) : undefined;
  const where = {
    projectId: project.id,
    OR: text && [{ name: text }, { reference: text }, { digest: text }],
  };
  const page = await paginate(
    query,
    () => db().trashItem.count({ where }),
    (window) => db().trashItem.findMany({ where, orderBy: { id: 'desc' }, ...window }),
  );
  return mapPage(page, (item) => {
    const { id, format, reference, digest, deletedAt, deletedByKind, deletedByName } = item;
    return {
      id,
      kind: item.kind as TrashKind,
      format,
      name: nameOf(project, item),
      reference,
      digest,
      size: Number(item.size),
      cause: item.cause as TrashCause,
      deletedBy: deletedByKind && deletedByName ? { kind: deletedByKind, name: deletedByName } : null,
      deletedAt,
      restorableUntil: new Date(deletedAt.getTime() + restorableDays * DAY_MS),
    };
  });
}

export async function loadItem(project: Namespace, id: number): Promise<TrashItem> {
  const item = isId(id) && (await db().trashItem.findFirst({ where: { id, projectId: project.id } }));
  if (!item) throw missing('trash-item');
  return item;
}
