ALTER TABLE "instance" ADD COLUMN "restorable_days" INTEGER NOT NULL DEFAULT 7;
ALTER TABLE "namespaces" ADD COLUMN "deleted_at" TIMESTAMP(3);
ALTER TABLE "held_paths" ADD COLUMN "deleted_holder_id" INTEGER;
ALTER TABLE "package_names" ADD COLUMN "former_holder_id" INTEGER;

CREATE TABLE "deletions" (
  "namespace_id" INTEGER NOT NULL,
  "parent_id" INTEGER,
  "personal_owner_id" INTEGER,
  "deleted_by_name" TEXT NOT NULL,
  "deleted_at" TIMESTAMP(3) NOT NULL,

  CONSTRAINT "deletions_pkey" PRIMARY KEY ("namespace_id"),
  CONSTRAINT "deletions_namespace_id_fkey" FOREIGN KEY ("namespace_id") REFERENCES "namespaces"("id") ON DELETE CASCADE ON UPDATE CASCADE,
  CONSTRAINT "deletions_parent_id_fkey" FOREIGN KEY ("parent_id") REFERENCES "namespaces"("id") ON DELETE SET NULL ON UPDATE CASCADE
);

CREATE INDEX "deletions_parent_id_idx" ON "deletions"("parent_id");

CREATE TRIGGER note_place AFTER UPDATE OF deleted_at, parent_id ON namespaces
FOR EACH ROW EXECUTE FUNCTION note_changed_columns('deleted_at', 'parent_id');
