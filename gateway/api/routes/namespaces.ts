import { z } from 'zod';
import { failureOf } from '@/core/errors';
import { refTo } from '@/core/namespace-tree/ref';
import { createGroup, createProject } from '@/core/namespaces/create';
import { getNamespace } from '@/core/namespaces/get';
import { pathFromName } from '@/core/namespace-tree/paths';
import { updateNamespace } from '@/core/namespaces/update';
import type { NamespaceWithParent } from '@/core/namespaces/view';
import { BadRequest } from '../../errors/bad-request';
import { httpErrorFor } from '../../errors/http-error';
import { presentNamespace } from '../entities';
import { GROUP_SETTINGS, PROJECT_SETTINGS, warningsAbout } from '../fixed-settings';
import { flag, integer, lenient, optional, text } from '../params';
import type { RawParams } from '../read-params';
import { RULE_PARAMETER_NAMES } from '../retention-params';
import { created, instanceRoute, namespaceRoutes, noParams, projectRoutes, type ApiRoute } from '../route';
import { prepareSettings, presentSettings, SETTING_PARAMS, settingWarnings } from './namespace-settings';

const fieldParams = z.object({
  name: optional(text),
  path: optional(text),
  description: optional(text),
  visibility: optional(text),
});

const LABEL = 'external_authorization_classification_label';
const labelParams = { [LABEL]: optional(text) };

function requirePrivate(visibility: string | undefined): void {
  if (visibility !== undefined && visibility.trim().toLowerCase() !== 'private') {
    throw new BadRequest(
      'visibility must be private: Gatepass has no public or internal groups and projects',
    );
  }
}

const BRANCH_WARNING = 'default_branch was ignored: it needs initialize_with_readme, and a valid name.';

const SOURCES = ['import_url', 'template_name', 'template_project_id'];

/** Terraform takes a project whose `import_status` is "none" for complete, so a source that was not copied must show. */
function importResult(raw: RawParams): object {
  const source = SOURCES.find((name) => raw[name]);
  if (!source) return {};
  return {
    import_status: 'failed',
    import_error: `${source} is not supported, so nothing was copied. Push the repository, or mirror it.`,
  };
}

function presentChanged(namespace: NamespaceWithParent, raw: RawParams, warnings: string[] = []): object {
  const settings = namespace.kind === 'group' ? GROUP_SETTINGS : PROJECT_SETTINGS;
  return {
    ...presentNamespace(namespace),
    ...warningsAbout({ ...settings, avatar: null, import_url: null }, raw, warnings),
  };
}

export const groupAndProjectRoutes: ApiRoute[] = [
  instanceRoute({
    method: 'POST',
    path: '/groups',
    action: 'namespace:create',
    params: fieldParams.extend({
      name: text,
      path: text,
      parent_id: optional(integer),
      recommended_protection: optional(flag),
    }),
    handle: async ({
      caller,
      raw,
      params: { visibility, parent_id: parentId, recommended_protection: recommendedProtection, ...fields },
    }) => {
      requirePrivate(visibility);
      return created(
        presentChanged(await createGroup(caller, { ...fields, parentId, recommendedProtection }), raw),
      );
    },
  }),
  instanceRoute({
    method: 'POST',
    path: '/projects',
    action: 'namespace:create',
    params: fieldParams
      .extend({
        namespace_id: optional(integer),
        initialize_with_readme: optional(flag),
        default_branch: lenient(text),
        ...labelParams,
        container_expiration_policy_attributes: SETTING_PARAMS.container_expiration_policy_attributes,
      })
      .refine(
        ({ name, path }) => name ?? path,
        'name, path are missing, at least one parameter must be provided',
      ),
    parameterNames: { classificationLabel: LABEL, parentId: 'namespace_id' },
    handle: async ({ caller, params, raw }) => {
      requirePrivate(params.visibility);
      const name = params.name ?? params.path ?? '';
      const path = params.path ?? pathFromName(name);
      if (!path)
        throw new BadRequest('path is missing, and name has no Latin letters or digits to make one from');
      const branch = params.default_branch?.trim();
      const project = await createProject(
        caller,
        {
          name,
          path,
          description: params.description,
          parentId: params.namespace_id,
          classificationLabel: params[LABEL],
          withReadme: params.initialize_with_readme,
        },
        branch,
      );
      const warnings = branch && branch !== project.defaultBranch ? [BRANCH_WARNING] : [];
      warnings.push(...settingWarnings(raw));
      const { container_expiration_policy_attributes } = params;
      await prepareSettings(caller, refTo(project), { container_expiration_policy_attributes }).then(
        (save) => save(),
        // The project exists by now, and a Developer may create one but not configure it.
        async (error: unknown) => {
          if (!failureOf(error)) throw error;
          warnings.push(
            `container_expiration_policy_attributes was ignored. ${(await httpErrorFor(error)).message}`,
          );
        },
      );
      return created({ ...presentChanged(project, raw, warnings), ...importResult(raw) });
    },
  }),
  ...namespaceRoutes({
    method: 'GET',
    path: '',
    action: 'namespace:read',
    params: noParams,
    handle: async ({ caller, ref }) =>
      Response.json({
        ...presentNamespace(await getNamespace(caller, ref)),
        ...(await presentSettings(caller, ref)),
      }),
  }),
  ...namespaceRoutes({
    method: 'PUT',
    path: '',
    action: 'namespace:update',
    params: fieldParams.extend({ default_branch: optional(text), ...labelParams, ...SETTING_PARAMS }),
    parameterNames: { classificationLabel: LABEL, ...RULE_PARAMETER_NAMES },
    handle: async ({ caller, ref, raw, params }) => {
      const { name, path, description, default_branch: defaultBranch, [LABEL]: classificationLabel } = params;
      requirePrivate(params.visibility);
      const saveSettings = await prepareSettings(caller, ref, params);
      await updateNamespace(caller, ref, { name, path, description, defaultBranch, classificationLabel });
      await saveSettings();
      return Response.json({
        ...presentChanged(await getNamespace(caller, ref), raw, settingWarnings(raw)),
        ...(await presentSettings(caller, ref)),
      });
    },
  }),
  ...projectRoutes({
    method: 'GET',
    path: '/import',
    action: 'namespace:read',
    params: noParams,
    handle: async ({ caller, ref }) =>
      Response.json({ ...presentNamespace(await getNamespace(caller, ref)), import_error: null }),
  }),
];
