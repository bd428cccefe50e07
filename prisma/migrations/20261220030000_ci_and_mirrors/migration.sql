ALTER TABLE "namespaces" ADD COLUMN "classification_label" TEXT NOT NULL DEFAULT '';

CREATE TABLE "runners" (
    "id" SERIAL PRIMARY KEY,
    "holder_id" INTEGER NOT NULL REFERENCES "namespaces" ("id") ON DELETE CASCADE ON UPDATE CASCADE,
    "description" TEXT NOT NULL,
    "secret_hash" TEXT NOT NULL,
    "last_four" TEXT NOT NULL,
    "job_scoped" BOOLEAN NOT NULL,
    "job_timeout_seconds" INTEGER NOT NULL,
    "contacted_at" TIMESTAMP(3),
    "created_at" TIMESTAMP(3) NOT NULL DEFAULT CURRENT_TIMESTAMP
);
CREATE UNIQUE INDEX "runners_secret_hash_key" ON "runners" ("secret_hash");
CREATE INDEX "runners_holder_id_id_idx" ON "runners" ("holder_id", "id");

CREATE TABLE "job_passwords" (
    "id" SERIAL PRIMARY KEY,
    "runner_id" INTEGER NOT NULL REFERENCES "runners" ("id") ON DELETE CASCADE ON UPDATE CASCADE,
    "deploy_token_id" INTEGER NOT NULL REFERENCES "deploy_tokens" ("id") ON DELETE CASCADE ON UPDATE CASCADE,
    "secret_hash" TEXT NOT NULL,
    "expires_at" TIMESTAMP(3) NOT NULL,
    "ended_at" TIMESTAMP(3)
);
CREATE UNIQUE INDEX "job_passwords_secret_hash_key" ON "job_passwords" ("secret_hash");
CREATE INDEX "job_passwords_runner_id_idx" ON "job_passwords" ("runner_id");

CREATE TABLE "variables" (
    "holder_id" INTEGER NOT NULL REFERENCES "namespaces" ("id") ON DELETE CASCADE ON UPDATE CASCADE,
    "key" TEXT NOT NULL,
    "encrypted_value" TEXT NOT NULL,
    "masked" BOOLEAN NOT NULL,
    "is_file" BOOLEAN NOT NULL,
    "description" TEXT NOT NULL,
    PRIMARY KEY ("holder_id", "key")
);

CREATE TABLE "external_authorization" (
    "id" INTEGER PRIMARY KEY DEFAULT 1,
    "enabled" BOOLEAN NOT NULL,
    "url" TEXT NOT NULL,
    "default_label" TEXT NOT NULL,
    "timeout_seconds" DOUBLE PRECISION NOT NULL,
    "allow_deploy_tokens" BOOLEAN NOT NULL,
    "client_cert" TEXT NOT NULL,
    "encrypted_key" TEXT
);

CREATE TABLE "lfs_objects" (
    "project_id" INTEGER NOT NULL REFERENCES "namespaces" ("id") ON DELETE CASCADE ON UPDATE CASCADE,
    "digest" TEXT NOT NULL REFERENCES "blobs" ("digest") ON DELETE RESTRICT ON UPDATE CASCADE,
    PRIMARY KEY ("project_id", "digest")
);
CREATE INDEX "lfs_objects_digest_idx" ON "lfs_objects" ("digest");

CREATE TABLE "mirrors" (
    "project_id" INTEGER PRIMARY KEY REFERENCES "namespaces" ("id") ON DELETE CASCADE ON UPDATE CASCADE,
    "url" TEXT NOT NULL,
    "username" TEXT NOT NULL,
    "encrypted_password" TEXT,
    "interval_minutes" INTEGER NOT NULL,
    "next_update_at" TIMESTAMP(3) NOT NULL,
    "leased_until" TIMESTAMP(3) NOT NULL,
    "last_update_at" TIMESTAMP(3),
    "last_success_at" TIMESTAMP(3),
    "last_error" TEXT
);
CREATE INDEX "mirrors_next_update_at_idx" ON "mirrors" ("next_update_at");
