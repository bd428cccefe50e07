-- Nothing says when what is stored already was last used, so retention counts it as used now.
ALTER TABLE "image_manifests" ADD COLUMN "spared_at" TIMESTAMP(3) DEFAULT CURRENT_TIMESTAMP;
ALTER TABLE "image_manifests" ALTER COLUMN "spared_at" DROP DEFAULT;
ALTER TABLE "package_files" ADD COLUMN "spared_at" TIMESTAMP(3) DEFAULT CURRENT_TIMESTAMP;
ALTER TABLE "package_files" ALTER COLUMN "spared_at" DROP DEFAULT;

CREATE TABLE "token_pulls" (
  "image_id" INTEGER NOT NULL,
  "token_id" INTEGER NOT NULL,
  "fetched" BOOLEAN NOT NULL,
  "digest" TEXT NOT NULL,
  "pulled_at" TIMESTAMP(3) NOT NULL,

  CONSTRAINT "token_pulls_pkey" PRIMARY KEY ("image_id", "token_id", "fetched")
);

CREATE TABLE "retention_rules" (
  "namespace_id" INTEGER NOT NULL,
  "target" TEXT NOT NULL,
  "enabled" BOOLEAN NOT NULL,
  "cadence" TEXT NOT NULL,
  "keep_n" INTEGER NOT NULL,
  "older_than_days" INTEGER NOT NULL,
  "name_regex" TEXT NOT NULL,
  "name_regex_keep" TEXT NOT NULL,
  "keep_snapshot_builds" INTEGER,
  "keep_file_copies" INTEGER,
  "saved_at" TIMESTAMP(3) NOT NULL,

  CONSTRAINT "retention_rules_pkey" PRIMARY KEY ("namespace_id", "target"),
  CONSTRAINT "retention_rules_namespace_id_fkey" FOREIGN KEY ("namespace_id") REFERENCES "namespaces"("id") ON DELETE CASCADE ON UPDATE CASCADE
);

CREATE TABLE "retention_turns" (
  "project_id" INTEGER NOT NULL,
  "target" TEXT NOT NULL,
  "counted_from" TIMESTAMP(3) NOT NULL,

  CONSTRAINT "retention_turns_pkey" PRIMARY KEY ("project_id", "target"),
  CONSTRAINT "retention_turns_project_id_fkey" FOREIGN KEY ("project_id") REFERENCES "namespaces"("id") ON DELETE CASCADE ON UPDATE CASCADE
);
