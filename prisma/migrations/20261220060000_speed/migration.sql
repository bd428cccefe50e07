-- The partial ones are not in schema.prisma, which cannot express them.
CREATE INDEX "namespaces_kind_id_idx" ON "namespaces" ("kind", "id");
CREATE INDEX "package_files_name_idx" ON "package_files" ("name");
CREATE INDEX "packages_listed_idx" ON "packages" ("project_id", "id") WHERE NOT "hidden" AND "version" <> '';
CREATE INDEX "deploy_tokens_ci_idx" ON "deploy_tokens" ("holder_id", "id") WHERE "name" = 'gitlab-deploy-token';
CREATE INDEX "deploy_tokens_expiring_idx" ON "deploy_tokens" ("expires_at") WHERE "revoked_at" IS NULL AND "expires_at" IS NOT NULL;
CREATE INDEX "token_activity_token_id_first_at_idx" ON "token_activity" ("token_id", "first_at");
CREATE INDEX "token_activity_token_id_namespace_id_idx" ON "token_activity" ("token_id", "namespace_id");
CREATE INDEX "token_activity_refused_idx" ON "token_activity" ("token_id", "first_at") WHERE "reason" IS NOT NULL;
CREATE INDEX "token_activity_old_secret_idx" ON "token_activity" ("token_id", "old_generation") WHERE "old_generation" IS NOT NULL;
