import { Hono } from 'hono';
import type { GatewayEnv } from '../http/context';
import { openApiRoute } from './openapi';
import { deletionRoutes } from './routes/deletions';
import { activityRoutes } from './routes/deploy-tokens/activity';
import { accessPolicyRoutes } from './routes/access-policy';
import { auditRoutes } from './routes/audit';
import { branchRoutes } from './routes/branches';
import { deployTokenRoutes } from './routes/deploy-tokens/tokens';
import { exposureRoutes } from './routes/deploy-tokens/exposure';
import { inventoryRoutes } from './routes/deploy-tokens/inventory';
import { leakRoutes } from './routes/leaks';
import { leaverRoutes } from './routes/leavers';
import { memberRoutes } from './routes/members';
import { metadataRoutes } from './routes/metadata';
import { mirrorRoutes } from './routes/mirrors';
import { groupAndProjectRoutes } from './routes/namespaces';
import { namespaceListRoutes } from './routes/namespace-lists';
import { deliveryRoutes } from './routes/deliveries';
import { groupLinkRoutes } from './routes/group-links';
import { heldPathRoutes } from './routes/held-paths';
import { imageRoutes } from './routes/images';
import { packageNameRoutes } from './routes/package-names';
import { packageListRoutes } from './routes/packages';
import { personalTokenRoutes } from './routes/personal-tokens';
import { protectedRefRoutes } from './routes/protected-refs';
import { proxyCacheRoutes } from './routes/proxy';
import { runnerRoutes } from './routes/ci/runners';
import { applicationSettingsRoutes } from './routes/application-settings';
import { tokenLifecycleRoutes } from './routes/deploy-tokens/lifecycle';
import { tightenRoutes } from './routes/deploy-tokens/tighten';
import { trustRuleRoutes } from './routes/deploy-tokens/trust-rules';
import { releasePolicyRoutes } from './routes/release-policy';
import { retentionRoutes } from './routes/retention';
import { storageRoutes } from './routes/storage';
import { transferRoutes } from './routes/transfers';
import { trashRoutes } from './routes/trash';
import { userRoutes } from './routes/users';
import { variableRoutes } from './routes/ci/variables';
import { webhookRoutes } from './routes/webhooks';
import type { ApiRoute } from './route';

export const API_ROUTES: readonly ApiRoute[] = [
  ...deployTokenRoutes,
  ...tokenLifecycleRoutes,
  ...trustRuleRoutes,
  ...leakRoutes,
  ...activityRoutes,
  ...exposureRoutes,
  ...tightenRoutes,
  ...inventoryRoutes,
  ...webhookRoutes,
  ...accessPolicyRoutes,
  ...auditRoutes,
  ...groupAndProjectRoutes,
  ...namespaceListRoutes,
  ...branchRoutes,
  ...heldPathRoutes,
  ...deliveryRoutes,
  ...memberRoutes,
  ...groupLinkRoutes,
  ...leaverRoutes,
  ...userRoutes,
  ...personalTokenRoutes,
  ...imageRoutes,
  ...packageListRoutes,
  ...packageNameRoutes,
  ...proxyCacheRoutes,
  ...runnerRoutes,
  ...variableRoutes,
  ...mirrorRoutes,
  ...storageRoutes,
  ...deletionRoutes,
  ...transferRoutes,
  ...releasePolicyRoutes,
  ...protectedRefRoutes,
  ...trashRoutes,
  ...retentionRoutes,
  ...applicationSettingsRoutes,
  ...metadataRoutes,
  openApiRoute(() => API_ROUTES),
];

export function createApi(): Hono<GatewayEnv> {
  const app = new Hono<GatewayEnv>();
  for (const { method, path, serve } of API_ROUTES) app.on(method, path, serve);
  return app;
}
