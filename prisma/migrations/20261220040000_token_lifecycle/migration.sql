ALTER TABLE "instance" ADD COLUMN "max_token_days" INTEGER;
ALTER TABLE "namespaces" ADD COLUMN "max_token_days" INTEGER;

ALTER TABLE "deploy_tokens"
    ADD COLUMN "description" TEXT NOT NULL DEFAULT '',
    ADD COLUMN "allowed_ips" TEXT[] DEFAULT ARRAY[]::TEXT[],
    ADD COLUMN "disabled_at" TIMESTAMP(3),
    ADD COLUMN "last_used_at" TIMESTAMP(3),
    ADD COLUMN "last_used_ip" TEXT,
    ADD COLUMN "used_scopes" TEXT[] DEFAULT ARRAY[]::TEXT[],
    ADD COLUMN "generation" INTEGER NOT NULL DEFAULT 0,
    ADD COLUMN "rotated_at" TIMESTAMP(3),
    ADD COLUMN "overlap_ends_at" TIMESTAMP(3),
    ADD COLUMN "next_notice_at" TIMESTAMP(3);
CREATE INDEX "deploy_tokens_next_notice_at_idx" ON "deploy_tokens" ("next_notice_at");
UPDATE "deploy_tokens" SET "next_notice_at" = "expires_at" - INTERVAL '60 days'
    WHERE "revoked_at" IS NULL AND "expires_at" > now() AT TIME ZONE 'UTC';

ALTER TABLE "audit_events" ADD COLUMN "place_ids" INTEGER[] DEFAULT ARRAY[]::INTEGER[];
UPDATE "audit_events" SET "place_ids" = "ancestor_ids" || "namespaces"."id"
    FROM "namespaces" WHERE "namespaces"."id" = "namespace_id";
CREATE INDEX "audit_events_place_ids_idx" ON "audit_events" USING GIN ("place_ids");

CREATE TABLE "retired_secrets" (
    "token_id" INTEGER NOT NULL REFERENCES "deploy_tokens" ("id") ON DELETE CASCADE ON UPDATE CASCADE,
    "generation" INTEGER NOT NULL,
    "secret_hash" TEXT NOT NULL,
    "ends_at" TIMESTAMP(3) NOT NULL,
    PRIMARY KEY ("token_id", "generation")
);
CREATE UNIQUE INDEX "retired_secrets_secret_hash_key" ON "retired_secrets" ("secret_hash");

CREATE TABLE "token_activity" (
    "token_id" INTEGER NOT NULL,
    "key" TEXT NOT NULL,
    "service" TEXT NOT NULL,
    "action" TEXT NOT NULL,
    "namespace_id" INTEGER,
    "address" TEXT,
    "client" TEXT,
    "reason" TEXT,
    "scope" TEXT,
    "old_generation" INTEGER,
    "count" INTEGER NOT NULL,
    "first_at" TIMESTAMP(3) NOT NULL,
    "last_at" TIMESTAMP(3) NOT NULL,
    PRIMARY KEY ("token_id", "key")
);
CREATE INDEX "token_activity_first_at_idx" ON "token_activity" ("first_at");

CREATE TABLE "notices" (
    "id" SERIAL PRIMARY KEY,
    "token_id" INTEGER NOT NULL REFERENCES "deploy_tokens" ("id") ON DELETE CASCADE ON UPDATE CASCADE,
    "kind" TEXT NOT NULL,
    "created_at" TIMESTAMP(3) NOT NULL DEFAULT CURRENT_TIMESTAMP
);
CREATE INDEX "notices_token_id_idx" ON "notices" ("token_id");

CREATE TABLE "webhooks" (
    "id" SERIAL PRIMARY KEY,
    "holder_id" INTEGER NOT NULL REFERENCES "namespaces" ("id") ON DELETE CASCADE ON UPDATE CASCADE,
    "url" TEXT NOT NULL,
    "encrypted_secret" TEXT NOT NULL,
    "encrypted_token" TEXT,
    "last_attempt_at" TIMESTAMP(3),
    "last_error" TEXT,
    "created_at" TIMESTAMP(3) NOT NULL DEFAULT CURRENT_TIMESTAMP
);
CREATE INDEX "webhooks_holder_id_idx" ON "webhooks" ("holder_id");

CREATE TABLE "deliveries" (
    "id" TEXT PRIMARY KEY,
    "webhook_id" INTEGER,
    "body" TEXT NOT NULL,
    "attempts" INTEGER NOT NULL DEFAULT 0,
    "due_at" TIMESTAMP(3) NOT NULL DEFAULT CURRENT_TIMESTAMP
);
CREATE INDEX "deliveries_due_at_idx" ON "deliveries" ("due_at");
