ALTER TABLE "namespaces"
  ADD COLUMN "storage_limit_bytes" DOUBLE PRECISION,
  ADD COLUMN "storage_warned_at" TIMESTAMP(3);

ALTER TABLE "images"
  ADD COLUMN "size" BIGINT NOT NULL DEFAULT 0,
  ADD COLUMN "tag_count" INTEGER NOT NULL DEFAULT 0;

ALTER TABLE "image_blobs" ADD COLUMN "use" TEXT NOT NULL DEFAULT 'named';

CREATE TABLE "storage_totals" (
  "namespace_id" INTEGER NOT NULL,
  "kind" TEXT NOT NULL,
  "bytes" BIGINT NOT NULL,

  CONSTRAINT "storage_totals_pkey" PRIMARY KEY ("namespace_id", "kind"),
  CONSTRAINT "storage_totals_namespace_id_fkey" FOREIGN KEY ("namespace_id") REFERENCES "namespaces"("id") ON DELETE CASCADE ON UPDATE CASCADE
);

CREATE TABLE "storage_changes" (
  "id" BIGSERIAL NOT NULL,
  "namespace_id" INTEGER NOT NULL,
  "kind" TEXT NOT NULL,
  "bytes" BIGINT NOT NULL,

  CONSTRAINT "storage_changes_pkey" PRIMARY KEY ("id")
);

-- No write may fall between the first totals and the triggers that keep them.
LOCK TABLE image_manifests, image_tags, package_files, lfs_objects, proxy_blobs IN SHARE ROW EXCLUSIVE MODE;

UPDATE image_blobs link SET use = 'left'
WHERE NOT EXISTS (
  SELECT FROM (SELECT image_id, unnest(blob_digests) AS digest FROM image_manifests) named
  WHERE named.image_id = link.image_id AND named.digest = link.digest);

UPDATE images SET
  size = (SELECT coalesce(sum(b.size), 0) FROM image_blobs JOIN blobs b ON b.digest = blob_digest WHERE image_id = images.id AND use = 'named'),
  tag_count = (SELECT count(*) FROM image_tags WHERE image_id = images.id);

INSERT INTO storage_totals (namespace_id, kind, bytes)
SELECT project_id, 'images', sum(size + (SELECT coalesce(sum(length), 0) FROM image_manifests WHERE image_id = images.id)) FROM images GROUP BY 1
UNION ALL SELECT project_id, 'packages', sum(size) FROM package_files JOIN packages p ON p.id = package_id GROUP BY 1
UNION ALL SELECT project_id, 'lfs', sum(size) FROM lfs_objects JOIN blobs USING (digest) GROUP BY 1
UNION ALL SELECT group_id, 'proxy', sum(size) FROM proxy_blobs JOIN blobs USING (digest) GROUP BY 1;

-- Triggers keep the totals, so that they miss no change: not a cascade's, and not that of a node of an earlier release.
-- They only add rows to storage_changes, so no two writers wait for each other. A restore loads the totals as they were.

CREATE FUNCTION is_restoring() RETURNS boolean LANGUAGE sql STABLE
AS $$ SELECT current_setting('gatepass.restoring', true) IS NOT DISTINCT FROM 'on' $$;

CREATE FUNCTION count_bytes(of_namespace int, of_kind text, change numeric) RETURNS void LANGUAGE sql
AS $$
  INSERT INTO public.storage_changes (namespace_id, kind, bytes)
  SELECT of_namespace, of_kind, change WHERE of_namespace IS NOT NULL AND change <> 0
$$;

-- For a table that links a group or project to a blob. The trigger names the kind, and the column of the holder.
CREATE FUNCTION count_link() RETURNS trigger LANGUAGE plpgsql
AS $$
DECLARE
  link jsonb := CASE TG_OP WHEN 'INSERT' THEN to_jsonb(NEW) ELSE to_jsonb(OLD) END;
BEGIN
  PERFORM public.count_bytes((link ->> TG_ARGV[1])::int, TG_ARGV[0], CASE TG_OP WHEN 'INSERT' THEN size ELSE -size END)
  FROM public.blobs WHERE digest = link ->> 'digest';
  RETURN NULL;
END $$;

CREATE TRIGGER count_bytes AFTER INSERT OR DELETE ON lfs_objects
FOR EACH ROW WHEN (NOT is_restoring()) EXECUTE FUNCTION count_link('lfs', 'project_id');

CREATE TRIGGER count_bytes AFTER INSERT OR DELETE ON proxy_blobs
FOR EACH ROW WHEN (NOT is_restoring()) EXECUTE FUNCTION count_link('proxy', 'group_id');

CREATE FUNCTION count_package_file() RETURNS trigger LANGUAGE plpgsql
AS $$
BEGIN
  PERFORM public.count_bytes(project_id, 'packages', coalesce(NEW.size, -OLD.size))
  FROM public.packages WHERE id = coalesce(NEW.package_id, OLD.package_id);
  RETURN NULL;
END $$;

CREATE TRIGGER count_bytes AFTER INSERT OR DELETE ON package_files
FOR EACH ROW WHEN (NOT is_restoring()) EXECUTE FUNCTION count_package_file();

-- The files that go with a version can no longer find their project, so they are counted beforehand.
CREATE FUNCTION count_package() RETURNS trigger LANGUAGE plpgsql
AS $$
BEGIN
  PERFORM public.count_bytes(OLD.project_id, 'packages', -sum(size)) FROM public.package_files WHERE package_id = OLD.id;
  RETURN OLD;
END $$;

CREATE TRIGGER count_bytes BEFORE DELETE ON packages FOR EACH ROW EXECUTE FUNCTION count_package();

CREATE FUNCTION set_blob_use() RETURNS trigger LANGUAGE plpgsql
AS $$
BEGIN
  NEW.use := CASE WHEN EXISTS (
    SELECT FROM public.image_manifests WHERE image_id = NEW.image_id AND blob_digests @> ARRAY[NEW.digest])
    THEN 'named' ELSE 'uploaded' END;
  RETURN NEW;
END $$;

CREATE TRIGGER set_use BEFORE INSERT ON image_blobs
FOR EACH ROW WHEN (NOT is_restoring()) EXECUTE FUNCTION set_blob_use();

CREATE FUNCTION follow_manifests() RETURNS trigger LANGUAGE plpgsql
AS $$
BEGIN
  PERFORM public.count_bytes(project_id, 'images', CASE TG_OP WHEN 'INSERT' THEN sum(length) ELSE -sum(length) END)
  FROM changed JOIN public.images ON id = image_id GROUP BY project_id;
  IF TG_OP = 'INSERT' THEN
    UPDATE public.image_blobs SET use = 'named'
    WHERE (image_id, digest) IN (SELECT image_id, unnest(blob_digests) FROM changed) AND use <> 'named';
  ELSE
    UPDATE public.image_blobs link SET use = 'left'
    WHERE (image_id, digest) IN (SELECT image_id, unnest(blob_digests) FROM changed) AND NOT EXISTS (
      SELECT FROM public.image_manifests WHERE image_id = link.image_id AND blob_digests @> ARRAY[link.digest] OFFSET 0);
  END IF;
  RETURN NULL;
END $$;

CREATE TRIGGER follow_inserted AFTER INSERT ON image_manifests REFERENCING NEW TABLE AS changed
FOR EACH STATEMENT WHEN (NOT is_restoring()) EXECUTE FUNCTION follow_manifests();

CREATE TRIGGER follow_deleted AFTER DELETE ON image_manifests REFERENCING OLD TABLE AS changed
FOR EACH STATEMENT EXECUTE FUNCTION follow_manifests();

CREATE FUNCTION count_image_blob() RETURNS trigger LANGUAGE plpgsql
AS $$
DECLARE
  of_image int := coalesce(NEW.image_id, OLD.image_id);
  bytes bigint := (SELECT size FROM public.blobs WHERE digest = coalesce(NEW.blob_digest, OLD.blob_digest));
  named int := (NEW.use IS NOT DISTINCT FROM 'named')::int - (OLD.use IS NOT DISTINCT FROM 'named')::int;
  uploaded int := (NEW.use IS NOT DISTINCT FROM 'uploaded')::int - (OLD.use IS NOT DISTINCT FROM 'uploaded')::int;
BEGIN
  IF named <> 0 THEN
    UPDATE public.images SET size = size + named * coalesce(bytes, 0) WHERE id = of_image;
  END IF;
  PERFORM public.count_bytes(project_id, 'images', named * bytes), public.count_bytes(project_id, 'uploads', uploaded * bytes)
  FROM public.images WHERE id = of_image;
  RETURN NULL;
END $$;

CREATE TRIGGER count_bytes AFTER INSERT OR DELETE OR UPDATE OF use ON image_blobs
FOR EACH ROW WHEN (NOT is_restoring()) EXECUTE FUNCTION count_image_blob();

CREATE FUNCTION count_tags() RETURNS trigger LANGUAGE plpgsql
AS $$
BEGIN
  UPDATE public.images SET tag_count = tag_count + CASE TG_OP WHEN 'INSERT' THEN tags ELSE -tags END
  FROM (SELECT image_id, count(*) AS tags FROM changed GROUP BY 1) counted WHERE id = image_id;
  RETURN NULL;
END $$;

CREATE TRIGGER count_inserted AFTER INSERT ON image_tags REFERENCING NEW TABLE AS changed
FOR EACH STATEMENT WHEN (NOT is_restoring()) EXECUTE FUNCTION count_tags();

CREATE TRIGGER count_deleted AFTER DELETE ON image_tags REFERENCING OLD TABLE AS changed
FOR EACH STATEMENT EXECUTE FUNCTION count_tags();
