CREATE TABLE "packages" (
    "id" SERIAL PRIMARY KEY,
    "project_id" INTEGER NOT NULL REFERENCES "namespaces" ("id") ON DELETE CASCADE ON UPDATE CASCADE,
    "type" TEXT NOT NULL,
    "name" TEXT NOT NULL,
    "name_key" TEXT NOT NULL,
    "version" TEXT NOT NULL,
    "version_key" TEXT NOT NULL,
    "metadata" TEXT NOT NULL,
    "hidden" BOOLEAN NOT NULL DEFAULT false,
    "deprecation" TEXT,
    "downloaded_at" TIMESTAMP(3),
    "created_at" TIMESTAMP(3) NOT NULL DEFAULT CURRENT_TIMESTAMP
);
CREATE UNIQUE INDEX "packages_project_id_type_name_key_version_key_key"
    ON "packages" ("project_id", "type", "name_key", "version_key");
CREATE INDEX "packages_type_name_key_idx" ON "packages" ("type", "name_key");
CREATE INDEX "packages_project_id_id_idx" ON "packages" ("project_id", "id");

CREATE TABLE "package_files" (
    "id" SERIAL PRIMARY KEY,
    "package_id" INTEGER NOT NULL REFERENCES "packages" ("id") ON DELETE CASCADE ON UPDATE CASCADE,
    "name" TEXT NOT NULL,
    "key" TEXT NOT NULL,
    "digest" TEXT NOT NULL REFERENCES "blobs" ("digest") ON DELETE RESTRICT ON UPDATE CASCADE,
    "size" BIGINT NOT NULL,
    "md5" TEXT NOT NULL,
    "sha1" TEXT NOT NULL,
    "sha512" TEXT NOT NULL,
    "metadata" TEXT NOT NULL,
    "publisher_kind" TEXT NOT NULL,
    "publisher_id" INTEGER NOT NULL,
    "publisher_name" TEXT NOT NULL,
    "created_at" TIMESTAMP(3) NOT NULL DEFAULT CURRENT_TIMESTAMP
);
CREATE INDEX "package_files_package_id_key_idx" ON "package_files" ("package_id", "key");
CREATE INDEX "package_files_digest_idx" ON "package_files" ("digest");

CREATE TABLE "package_tags" (
    "package_id" INTEGER NOT NULL REFERENCES "packages" ("id") ON DELETE CASCADE ON UPDATE CASCADE,
    "name" TEXT NOT NULL,
    "set_at" TIMESTAMP(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
    PRIMARY KEY ("package_id", "name")
);
