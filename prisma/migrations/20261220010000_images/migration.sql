CREATE TABLE "blobs" (
    "digest" TEXT PRIMARY KEY,
    "size" BIGINT NOT NULL,
    "touched_at" TIMESTAMP(3) NOT NULL
);

CREATE TABLE "images" (
    "id" SERIAL PRIMARY KEY,
    "project_id" INTEGER NOT NULL REFERENCES "namespaces" ("id") ON DELETE CASCADE ON UPDATE CASCADE,
    "suffix" TEXT NOT NULL,
    "pushed_at" TIMESTAMP(3)
);
CREATE UNIQUE INDEX "images_project_id_suffix_key" ON "images" ("project_id", "suffix");

CREATE TABLE "image_blobs" (
    "image_id" INTEGER NOT NULL REFERENCES "images" ("id") ON DELETE CASCADE ON UPDATE CASCADE,
    "digest" TEXT NOT NULL,
    "blob_digest" TEXT NOT NULL REFERENCES "blobs" ("digest") ON DELETE RESTRICT ON UPDATE CASCADE,
    "touched_at" TIMESTAMP(3) NOT NULL,
    PRIMARY KEY ("image_id", "digest")
);
CREATE INDEX "image_blobs_blob_digest_idx" ON "image_blobs" ("blob_digest");

CREATE TABLE "image_manifests" (
    "image_id" INTEGER NOT NULL REFERENCES "images" ("id") ON DELETE CASCADE ON UPDATE CASCADE,
    "digest" TEXT NOT NULL,
    "media_type" TEXT NOT NULL,
    "content" BYTEA NOT NULL,
    "length" INTEGER NOT NULL,
    "total_size" BIGINT NOT NULL,
    "blob_digests" TEXT[],
    "child_digests" TEXT[],
    "platforms" TEXT[],
    "subject_digest" TEXT,
    "artifact_type" TEXT,
    "annotations" TEXT,
    "pushed_at" TIMESTAMP(3) NOT NULL,
    PRIMARY KEY ("image_id", "digest")
);
CREATE INDEX "image_manifests_image_id_subject_digest_idx" ON "image_manifests" ("image_id", "subject_digest");
CREATE INDEX "image_manifests_image_id_pushed_at_idx" ON "image_manifests" ("image_id", "pushed_at");
CREATE INDEX "image_manifests_blob_digests_idx" ON "image_manifests" USING GIN ("blob_digests");
CREATE INDEX "image_manifests_child_digests_idx" ON "image_manifests" USING GIN ("child_digests");

CREATE TABLE "image_tags" (
    "image_id" INTEGER NOT NULL REFERENCES "images" ("id") ON DELETE CASCADE ON UPDATE CASCADE,
    "name" TEXT COLLATE "C" NOT NULL,
    "digest" TEXT NOT NULL,
    PRIMARY KEY ("image_id", "name"),
    FOREIGN KEY ("image_id", "digest") REFERENCES "image_manifests" ("image_id", "digest")
        ON DELETE CASCADE ON UPDATE CASCADE
);
CREATE INDEX "image_tags_image_id_digest_idx" ON "image_tags" ("image_id", "digest");

CREATE TABLE "image_uploads" (
    "id" TEXT PRIMARY KEY,
    "image_id" INTEGER NOT NULL REFERENCES "images" ("id") ON DELETE CASCADE ON UPDATE CASCADE,
    "chunk_ids" TEXT[],
    "size" BIGINT NOT NULL DEFAULT 0,
    "digest" TEXT,
    "touched_at" TIMESTAMP(3) NOT NULL
);
CREATE INDEX "image_uploads_image_id_idx" ON "image_uploads" ("image_id");

CREATE TABLE "proxy_settings" (
    "group_id" INTEGER PRIMARY KEY REFERENCES "namespaces" ("id") ON DELETE CASCADE ON UPDATE CASCADE,
    "enabled" BOOLEAN NOT NULL,
    "retention_days" INTEGER NOT NULL,
    "upstream" TEXT NOT NULL,
    "upstream_username" TEXT,
    "encrypted_password" TEXT
);

CREATE TABLE "proxy_manifests" (
    "group_id" INTEGER NOT NULL REFERENCES "namespaces" ("id") ON DELETE CASCADE ON UPDATE CASCADE,
    "digest" TEXT NOT NULL,
    "image" TEXT NOT NULL,
    "media_type" TEXT NOT NULL,
    "content" BYTEA NOT NULL,
    "blob_digests" TEXT[],
    "child_digests" TEXT[],
    "touched_at" TIMESTAMP(3) NOT NULL,
    PRIMARY KEY ("group_id", "digest")
);
CREATE INDEX "proxy_manifests_blob_digests_idx" ON "proxy_manifests" USING GIN ("blob_digests");
CREATE INDEX "proxy_manifests_child_digests_idx" ON "proxy_manifests" USING GIN ("child_digests");

CREATE TABLE "proxy_tags" (
    "group_id" INTEGER NOT NULL,
    "image" TEXT NOT NULL,
    "name" TEXT COLLATE "C" NOT NULL,
    "digest" TEXT NOT NULL,
    "fallback_digest" TEXT,
    PRIMARY KEY ("group_id", "image", "name"),
    FOREIGN KEY ("group_id", "digest") REFERENCES "proxy_manifests" ("group_id", "digest")
        ON DELETE CASCADE ON UPDATE CASCADE
);
CREATE INDEX "proxy_tags_group_id_digest_idx" ON "proxy_tags" ("group_id", "digest");

CREATE TABLE "proxy_blobs" (
    "group_id" INTEGER NOT NULL REFERENCES "namespaces" ("id") ON DELETE CASCADE ON UPDATE CASCADE,
    "digest" TEXT NOT NULL REFERENCES "blobs" ("digest") ON DELETE RESTRICT ON UPDATE CASCADE,
    "touched_at" TIMESTAMP(3) NOT NULL,
    PRIMARY KEY ("group_id", "digest")
);
CREATE INDEX "proxy_blobs_digest_idx" ON "proxy_blobs" ("digest");
