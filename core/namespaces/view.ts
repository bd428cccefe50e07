import type { Namespace } from '@/platform/database/client';
import type { NamespaceKind } from '../namespace-tree/ref';

export interface NamespaceView {
  id: number;
  kind: NamespaceKind;
  parentId: number | null;
  name: string;
  path: string;
  fullName: string;
  fullPath: string;
  description: string;
  defaultBranch: string | null;
  classificationLabel: string;
  storageLimitBytes: number | null;
  createdAt: Date;
}

export interface NamespaceWithParent extends NamespaceView {
  parent: NamespaceView | null;
}

export function namespaceView(namespace: Namespace): NamespaceView {
  const { id, kind, parentId, name, path, fullName, fullPath, description, defaultBranch, createdAt } =
    namespace;
  return {
    id,
    kind,
    parentId,
    name,
    path,
    fullName,
    fullPath,
    description,
    defaultBranch,
    createdAt,
    classificationLabel: namespace.classificationLabel,
    storageLimitBytes: namespace.storageLimitBytes,
  };
}

export function viewWithParent(namespace: Namespace, parent: Namespace | null): NamespaceWithParent {
  return { ...namespaceView(namespace), parent: parent && namespaceView(parent) };
}
