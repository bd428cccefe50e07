export type NamespaceKind = 'group' | 'project';

export type NamespaceRef = { kind: NamespaceKind; id: number } | { kind: NamespaceKind; path: string };

export function refTo({ kind, id }: { kind: NamespaceKind; id: number }): {
  kind: NamespaceKind;
  id: number;
} {
  return { kind, id };
}
