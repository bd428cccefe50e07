import { z } from 'zod';
import {
  getExternalAuthorization,
  updateExternalAuthorization,
  type ExternalAuthorizationView,
} from '@/core/external-authorization/settings';
import type { InstanceSettings } from '@/core/instance-settings/load';
import {
  checkInstanceSettings,
  getInstanceSettings,
  updateInstanceSettings,
} from '@/core/instance-settings/settings';
import { clearable, flag, integer, optional, text } from '../params';
import { instanceRoute, noParams, type ApiRoute } from '../route';

function present(instance: InstanceSettings, settings: ExternalAuthorizationView): object {
  return {
    require_two_factor_authentication: instance.requireSecondFactor,
    password_authentication_enabled_for_web: !instance.singleSignOnOnly,
    can_create_group: !instance.adminOnlyTopLevel,
    max_personal_access_token_lifetime: instance.maxPersonalTokenDays,
    deletion_adjourned_period: instance.restorableDays,
    external_authorization_service_enabled: settings.enabled,
    external_authorization_service_url: settings.url || null,
    external_authorization_service_default_label: settings.defaultLabel || null,
    external_authorization_service_timeout: settings.timeoutSeconds,
    allow_deploy_tokens_and_keys_with_external_authn: settings.allowDeployTokens,
    external_auth_client_cert: settings.clientCert || null,
  };
}

const negated = flag.transform((value) => !value);

export const applicationSettingsRoutes: ApiRoute[] = [
  instanceRoute({
    method: 'GET',
    path: '/application/settings',
    action: 'settings:read',
    params: noParams,
    handle: async ({ caller }) =>
      Response.json(present(await getInstanceSettings(caller), await getExternalAuthorization(caller))),
  }),
  instanceRoute({
    method: 'PUT',
    path: '/application/settings',
    action: 'settings:manage',
    parameterNames: {
      singleSignOnOnly: 'password_authentication_enabled_for_web',
      maxPersonalTokenDays: 'max_personal_access_token_lifetime',
      restorableDays: 'deletion_adjourned_period',
      url: 'external_authorization_service_url',
      defaultLabel: 'external_authorization_service_default_label',
      timeoutSeconds: 'external_authorization_service_timeout',
      clientCert: 'external_auth_client_cert',
      clientKey: 'external_auth_client_key',
      clientKeyPass: 'external_auth_client_key_pass',
    },
    params: z.object({
      require_two_factor_authentication: optional(flag),
      password_authentication_enabled_for_web: optional(negated),
      can_create_group: optional(negated),
      max_personal_access_token_lifetime: clearable,
      deletion_adjourned_period: optional(integer),
      external_authorization_service_enabled: optional(flag),
      external_authorization_service_url: clearable,
      external_authorization_service_default_label: clearable,
      external_authorization_service_timeout: optional(text.transform(Number).pipe(z.number())),
      allow_deploy_tokens_and_keys_with_external_authn: optional(flag),
      external_auth_client_cert: clearable,
      external_auth_client_key: clearable,
      external_auth_client_key_pass: clearable,
    }),
    handle: async ({ caller, params }) => {
      const instance = {
        requireSecondFactor: params.require_two_factor_authentication,
        singleSignOnOnly: params.password_authentication_enabled_for_web,
        adminOnlyTopLevel: params.can_create_group,
        maxPersonalTokenDays: params.max_personal_access_token_lifetime,
        restorableDays: params.deletion_adjourned_period,
      };
      const external = {
        enabled: params.external_authorization_service_enabled,
        url: params.external_authorization_service_url,
        defaultLabel: params.external_authorization_service_default_label,
        timeoutSeconds: params.external_authorization_service_timeout,
        allowDeployTokens: params.allow_deploy_tokens_and_keys_with_external_authn,
        clientCert: params.external_auth_client_cert,
        clientKey: params.external_auth_client_key,
        clientKeyPass: params.external_auth_client_key_pass,
      };
      // Checked first, so that a request with one bad value saves nothing.
      await checkInstanceSettings(instance);
      const settings = Object.values(external).some((value) => value !== undefined)
        ? await updateExternalAuthorization(caller, external)
        : await getExternalAuthorization(caller);
      return Response.json(present(await updateInstanceSettings(caller, instance), settings));
    },
  }),
];
