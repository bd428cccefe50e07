CREATE TABLE "release_policies" (
  "namespace_id" INTEGER NOT NULL,
  "immutable_image_tags" TEXT[],
  "immutable_packages" BOOLEAN NOT NULL,

  CONSTRAINT "release_policies_pkey" PRIMARY KEY ("namespace_id"),
  CONSTRAINT "release_policies_namespace_id_fkey" FOREIGN KEY ("namespace_id") REFERENCES "namespaces"("id") ON DELETE CASCADE ON UPDATE CASCADE
);

CREATE TABLE "protected_refs" (
  "id" SERIAL NOT NULL,
  "namespace_id" INTEGER NOT NULL,
  "kind" TEXT NOT NULL,
  "name" TEXT NOT NULL,
  "push_level" INTEGER NOT NULL,
  "merge_level" INTEGER NOT NULL,
  "unprotect_level" INTEGER NOT NULL,
  "allow_force_push" BOOLEAN NOT NULL,

  CONSTRAINT "protected_refs_pkey" PRIMARY KEY ("id"),
  CONSTRAINT "protected_refs_namespace_id_fkey" FOREIGN KEY ("namespace_id") REFERENCES "namespaces"("id") ON DELETE CASCADE ON UPDATE CASCADE
);

CREATE UNIQUE INDEX "protected_refs_namespace_id_kind_name_key" ON "protected_refs"("namespace_id", "kind", "name");
