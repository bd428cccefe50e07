// A retention rule under GitLab's names. Packages have the same fields, and two more.
import { z } from 'zod';
import type { RetentionView } from '@/core/retention/rules';
import type { Cadence, RetentionInput, RetentionTarget } from '@/core/retention/schema';
import { clearable, flag, integer, optional, text } from './params';

/** What is not a number of days is left for `core` to refuse, with the range. */
const days = text
  .transform((given) => Number(/^\s*(\d+)d?\s*$/i.exec(given)?.[1] ?? 0))
  .describe('A number of days, such as 30d.');

const copies = z.union([integer, z.null(), z.literal(['', 'all']).transform(() => null)]).optional();

export const IMAGE_RULE_PARAMS = {
  enabled: optional(flag),
  cadence: optional(text),
  keep_n: optional(integer),
  older_than: optional(days),
  name_regex: clearable,
  name_regex_delete: optional(text),
  name_regex_keep: clearable,
};

export const PACKAGE_RULE_PARAMS = {
  ...IMAGE_RULE_PARAMS,
  keep_n_snapshot_builds: copies,
  keep_n_duplicated_package_files: copies,
};

/** The fields of an answer that are no parameters. */
export const RULE_ANSWERS = ['next_run_at', 'inherited_from'];

export const RULE_PARAMETER_NAMES = {
  olderThanDays: 'older_than',
  keepSnapshotBuilds: 'keep_n_snapshot_builds',
  keepFileCopies: 'keep_n_duplicated_package_files',
};

export function retentionInput(params: z.output<z.ZodObject<typeof PACKAGE_RULE_PARAMS>>): RetentionInput {
  return {
    enabled: params.enabled,
    // `core` checks it.
    cadence: params.cadence?.trim().toLowerCase() as Cadence | undefined,
    keepN: params.keep_n,
    olderThanDays: params.older_than,
    nameRegex: params.name_regex_delete || (params.name_regex ?? params.name_regex_delete),
    nameRegexKeep: params.name_regex_keep,
    keepSnapshotBuilds: params.keep_n_snapshot_builds,
    keepFileCopies: params.keep_n_duplicated_package_files,
  };
}

export function presentRetention(target: RetentionTarget, rule: RetentionView): object {
  return {
    enabled: rule.enabled,
    cadence: rule.cadence,
    keep_n: rule.keepN,
    older_than: `${rule.olderThanDays}d`,
    name_regex: rule.nameRegex,
    name_regex_keep: rule.nameRegexKeep || null,
    ...(target === 'packages' && {
      keep_n_snapshot_builds: rule.keepSnapshotBuilds,
      keep_n_duplicated_package_files: rule.keepFileCopies,
    }),
    next_run_at: rule.nextRunAt,
    inherited_from: rule.inheritedFrom,
  };
}
