CREATE TABLE "trash_items" (
  "id" SERIAL NOT NULL,
  "project_id" INTEGER NOT NULL,
  "kind" TEXT NOT NULL,
  "format" TEXT NOT NULL,
  "name" TEXT NOT NULL,
  "reference" TEXT NOT NULL,
  "digest" TEXT,
  "size" BIGINT NOT NULL,
  "cause" TEXT NOT NULL,
  "deleted_by_kind" TEXT,
  "deleted_by_name" TEXT,
  "deleted_at" TIMESTAMP(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,

  CONSTRAINT "trash_items_pkey" PRIMARY KEY ("id"),
  CONSTRAINT "trash_items_project_id_fkey" FOREIGN KEY ("project_id") REFERENCES "namespaces"("id") ON DELETE CASCADE ON UPDATE CASCADE
);

CREATE INDEX "trash_items_project_id_id_idx" ON "trash_items"("project_id", "id");
CREATE INDEX "trash_items_deleted_at_idx" ON "trash_items"("deleted_at");

CREATE TABLE "trash_rows" (
  "id" BIGSERIAL NOT NULL,
  "item_id" INTEGER NOT NULL,
  "source" TEXT NOT NULL,
  "fields" JSONB NOT NULL,
  "blob_digest" TEXT,

  CONSTRAINT "trash_rows_pkey" PRIMARY KEY ("id"),
  CONSTRAINT "trash_rows_item_id_fkey" FOREIGN KEY ("item_id") REFERENCES "trash_items"("id") ON DELETE CASCADE ON UPDATE CASCADE,
  CONSTRAINT "trash_rows_blob_digest_fkey" FOREIGN KEY ("blob_digest") REFERENCES "blobs"("digest") ON DELETE RESTRICT ON UPDATE CASCADE
);

CREATE INDEX "trash_rows_item_id_source_idx" ON "trash_rows"("item_id", "source");
CREATE INDEX "trash_rows_blob_digest_idx" ON "trash_rows"("blob_digest");

CREATE TABLE "unsettled_pushes" (
  "id" SERIAL NOT NULL,
  "project_id" INTEGER NOT NULL,
  "push" JSONB NOT NULL,
  "started_at" TIMESTAMP(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,

  CONSTRAINT "unsettled_pushes_pkey" PRIMARY KEY ("id"),
  CONSTRAINT "unsettled_pushes_project_id_fkey" FOREIGN KEY ("project_id") REFERENCES "namespaces"("id") ON DELETE CASCADE ON UPDATE CASCADE
);

CREATE FUNCTION count_trash() RETURNS trigger LANGUAGE plpgsql
AS $$
BEGIN
  PERFORM public.count_bytes(coalesce(NEW.project_id, OLD.project_id), 'deleted', coalesce(NEW.size, 0) - coalesce(OLD.size, 0));
  RETURN NULL;
END $$;

CREATE TRIGGER count_bytes AFTER INSERT OR DELETE OR UPDATE OF size ON trash_items
FOR EACH ROW WHEN (NOT is_restoring()) EXECUTE FUNCTION count_trash();
