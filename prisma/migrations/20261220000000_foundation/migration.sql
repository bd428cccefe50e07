CREATE TYPE "namespace_kind" AS ENUM ('group', 'project');

CREATE TABLE "instance" (
    "id" INTEGER PRIMARY KEY DEFAULT 1,
    "key_fingerprint" TEXT NOT NULL,
    "created_at" TIMESTAMP(3) NOT NULL DEFAULT CURRENT_TIMESTAMP
);

CREATE TABLE "users" (
    "id" SERIAL PRIMARY KEY,
    "username" TEXT NOT NULL,
    "username_key" TEXT NOT NULL,
    "name" TEXT NOT NULL,
    "email" TEXT,
    "password_hash" TEXT NOT NULL,
    "is_admin" BOOLEAN NOT NULL DEFAULT false,
    "blocked_at" TIMESTAMP(3),
    "created_at" TIMESTAMP(3) NOT NULL DEFAULT CURRENT_TIMESTAMP
);
CREATE UNIQUE INDEX "users_username_key_key" ON "users" ("username_key");
CREATE UNIQUE INDEX "users_email_key" ON "users" ("email");

CREATE TABLE "sessions" (
    "id" TEXT PRIMARY KEY,
    "user_id" INTEGER NOT NULL REFERENCES "users" ("id") ON DELETE CASCADE ON UPDATE CASCADE,
    "expires_at" TIMESTAMP(3) NOT NULL
);
CREATE INDEX "sessions_user_id_idx" ON "sessions" ("user_id");

CREATE TABLE "personal_tokens" (
    "id" SERIAL PRIMARY KEY,
    "user_id" INTEGER NOT NULL REFERENCES "users" ("id") ON DELETE CASCADE ON UPDATE CASCADE,
    "name" TEXT NOT NULL,
    "description" TEXT NOT NULL DEFAULT '',
    "scopes" TEXT[],
    "secret_hash" TEXT NOT NULL,
    "last_four" TEXT NOT NULL,
    "expires_at" TIMESTAMP(3),
    "revoked_at" TIMESTAMP(3),
    "created_at" TIMESTAMP(3) NOT NULL DEFAULT CURRENT_TIMESTAMP
);
CREATE UNIQUE INDEX "personal_tokens_secret_hash_key" ON "personal_tokens" ("secret_hash");
CREATE INDEX "personal_tokens_user_id_id_idx" ON "personal_tokens" ("user_id", "id");

CREATE TABLE "namespaces" (
    "id" SERIAL PRIMARY KEY,
    "kind" "namespace_kind" NOT NULL,
    "parent_id" INTEGER REFERENCES "namespaces" ("id") ON DELETE CASCADE ON UPDATE CASCADE,
    "ancestor_ids" INTEGER[],
    "name" TEXT NOT NULL,
    "path" TEXT NOT NULL,
    "full_name" TEXT NOT NULL,
    "full_path" TEXT NOT NULL,
    "path_key" TEXT NOT NULL,
    "description" TEXT NOT NULL DEFAULT '',
    "storage_key" TEXT NOT NULL,
    "default_branch" TEXT,
    "personal_owner_id" INTEGER REFERENCES "users" ("id") ON DELETE SET NULL ON UPDATE CASCADE,
    "created_at" TIMESTAMP(3) NOT NULL DEFAULT CURRENT_TIMESTAMP
);
CREATE UNIQUE INDEX "namespaces_path_key_key" ON "namespaces" ("path_key");
CREATE UNIQUE INDEX "namespaces_storage_key_key" ON "namespaces" ("storage_key");
CREATE UNIQUE INDEX "namespaces_personal_owner_id_key" ON "namespaces" ("personal_owner_id");
CREATE INDEX "namespaces_parent_id_idx" ON "namespaces" ("parent_id");
CREATE INDEX "namespaces_ancestor_ids_idx" ON "namespaces" USING GIN ("ancestor_ids");

CREATE TABLE "former_paths" (
    "path_key" TEXT PRIMARY KEY,
    "namespace_id" INTEGER NOT NULL REFERENCES "namespaces" ("id") ON DELETE CASCADE ON UPDATE CASCADE
);
CREATE INDEX "former_paths_namespace_id_idx" ON "former_paths" ("namespace_id");

CREATE TABLE "members" (
    "namespace_id" INTEGER NOT NULL REFERENCES "namespaces" ("id") ON DELETE CASCADE ON UPDATE CASCADE,
    "user_id" INTEGER NOT NULL REFERENCES "users" ("id") ON DELETE CASCADE ON UPDATE CASCADE,
    "access_level" INTEGER NOT NULL,
    "expires_at" TIMESTAMP(3),
    "created_at" TIMESTAMP(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
    PRIMARY KEY ("namespace_id", "user_id")
);
CREATE INDEX "members_user_id_idx" ON "members" ("user_id");

CREATE TABLE "deploy_tokens" (
    "id" SERIAL PRIMARY KEY,
    "holder_id" INTEGER REFERENCES "namespaces" ("id") ON DELETE SET NULL ON UPDATE CASCADE,
    "name" TEXT NOT NULL,
    "username" TEXT,
    "scopes" TEXT[],
    "secret_hash" TEXT NOT NULL,
    "last_four" TEXT NOT NULL,
    "encrypted_secret" TEXT,
    "expires_at" TIMESTAMP(3),
    "revoked_at" TIMESTAMP(3),
    "deleted_at" TIMESTAMP(3),
    "created_at" TIMESTAMP(3) NOT NULL DEFAULT CURRENT_TIMESTAMP
);
CREATE UNIQUE INDEX "deploy_tokens_secret_hash_key" ON "deploy_tokens" ("secret_hash");
CREATE INDEX "deploy_tokens_holder_id_id_idx" ON "deploy_tokens" ("holder_id", "id");

CREATE TABLE "audit_events" (
    "id" BIGSERIAL PRIMARY KEY,
    "event" TEXT NOT NULL,
    "author_id" INTEGER,
    "author_name" TEXT,
    "namespace_id" INTEGER,
    "namespace_path" TEXT,
    "target_id" INTEGER NOT NULL,
    "details" JSONB NOT NULL,
    "created_at" TIMESTAMP(3) NOT NULL DEFAULT CURRENT_TIMESTAMP
);
CREATE INDEX "audit_events_namespace_id_id_idx" ON "audit_events" ("namespace_id", "id");

CREATE TABLE "rate_limits" (
    "key" VARCHAR(255) PRIMARY KEY,
    "points" INTEGER NOT NULL DEFAULT 0,
    "expire" BIGINT
);
