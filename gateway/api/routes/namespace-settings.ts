// The parameters of a group or project that other folders of `core` look after: retention, and the storage limit.
import { z } from 'zod';
import type { Caller } from '@/core/access/caller';
import { invalid } from '@/core/errors';
import type { NamespaceRef } from '@/core/namespace-tree/ref';
import { getRetention } from '@/core/retention/rules';
import { prepareRetention } from '@/core/retention/save';
import { prepareStorageLimit } from '@/core/storage/limit';
import { flag, optional, text } from '../params';
import type { RawParams } from '../read-params';
import {
  IMAGE_RULE_PARAMS,
  PACKAGE_RULE_PARAMS,
  presentRetention,
  retentionInput,
  RULE_ANSWERS,
} from '../retention-params';
import { ignoredWarning, unknownAmong } from '../strict-params';

const RULES = [
  ['images', 'container_expiration_policy'],
  ['packages', 'package_expiration_policy'],
] as const;

/** Until these had a meaning they were ignored, so an unknown field among them is not refused. It gets a warning. */
export const SETTING_PARAMS = {
  container_expiration_policy_attributes: optional(z.object(IMAGE_RULE_PARAMS)),
  package_expiration_policy_attributes: optional(z.object(PACKAGE_RULE_PARAMS)),
  confirm_remove_all: optional(flag),
  storage_limit_bytes: z.union([text.transform((given) => Number(given)), z.null()]).optional(),
};

type SettingParams = z.output<z.ZodObject<typeof SETTING_PARAMS>>;

/** Throws if one of them is refused, before anything is saved. Returns the function that saves them. */
export async function prepareSettings(
  caller: Caller,
  ref: NamespaceRef,
  params: SettingParams,
): Promise<() => Promise<void>> {
  const saves: (() => Promise<void>)[] = [];
  for (const [target, name] of RULES) {
    const given = params[`${name}_attributes`];
    if (given)
      saves.push(
        await prepareRetention(caller, ref, target, retentionInput(given), {
          confirmed: params.confirm_remove_all,
        }),
      );
  }
  const { storage_limit_bytes: storageLimitBytes } = params;
  if (storageLimitBytes !== undefined && ref.kind === 'project')
    throw invalid('storageLimitBytes', 'topLevelOnly');
  if (storageLimitBytes !== undefined)
    saves.push(await prepareStorageLimit(caller, ref, { storageLimitBytes }));
  return async () => {
    for (const save of saves) await save();
  };
}

export async function presentSettings(caller: Caller, ref: NamespaceRef): Promise<object> {
  const entries = RULES.map(
    async ([target, name]) =>
      [name, presentRetention(target, await getRetention(caller, ref, target))] as const,
  );
  return Object.fromEntries(await Promise.all(entries));
}

export function settingWarnings(raw: RawParams): string[] {
  return RULES.flatMap(([target, name]) => {
    const known = [
      ...Object.keys(target === 'images' ? IMAGE_RULE_PARAMS : PACKAGE_RULE_PARAMS),
      ...RULE_ANSWERS,
    ];
    const given = raw[`${name}_attributes`] ?? {};
    const misspelt = unknownAmong(given, known).map((field) =>
      ignoredWarning(`${name}_attributes[${field}]`),
    );
    return raw[name] == null ? misspelt : [...misspelt, `${name} was ignored: send ${name}_attributes.`];
  });
}
