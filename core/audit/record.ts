import type { Namespace, Transaction } from '@/platform/database/client';
import { currentAddress } from '@/platform/http/request-context';
import { idsAtAndAbove } from '../namespace-tree/subtree';
import type { Person } from './attribution';
import type { AuditChanges } from './changes';
import type { AuditDetailValues } from './details';

type Change = 'created' | 'updated' | 'deleted';

export interface AuditEntry {
  event:
    | `deploy_token_${'created' | 'revoked' | 'deleted' | 'updated' | 'paused' | 'resumed' | 'rotated' | 'overlap_ended' | 'secret_ended' | 'leaked'}`
    | 'deploy_token_leak_dismissed'
    | 'deploy_token_secret_dropped'
    | `trust_rule_${'created' | 'pinned' | 'deleted'}`
    | `${'personal' | 'runner'}_token_leaked`
    | 'access_policy_updated'
    | 'test_mail_requested'
    | `deliveries_${'retried' | 'discarded'}`
    | `group_link_${Change}`
    | 'user_groups_unread'
    | 'backup_restored'
    | 'revocations_dismissed'
    | 'instance_key_rotated'
    | 'token_lifetime_updated'
    | `webhook_${'created' | 'deleted' | 'secret_reset'}`
    | `image_content_${'deleted' | 'pushed_again'}`
    | 'package_deleted'
    | 'image_tag_moved'
    | 'image_content_restored'
    | 'package_file_replaced'
    | 'package_restored'
    | 'ref_forced'
    | 'ref_deleted'
    | 'ref_restored'
    | 'trash_item_purged'
    | 'release_policy_updated'
    | 'protected_branch_created'
    | 'protected_branch_updated'
    | 'protected_branch_deleted'
    | 'protected_tag_created'
    | 'protected_tag_updated'
    | 'protected_tag_deleted'
    | 'retention_rule_updated'
    | 'retention_rule_deleted'
    | 'retention_run'
    | 'group_restored'
    | 'group_purged'
    | 'group_transferred'
    | 'project_restored'
    | 'project_purged'
    | 'project_transferred'
    | 'storage_limit_updated'
    | 'package_name_handed_over'
    | `path_${'taken_over' | 'released'}`
    | 'job_variables_handed_out'
    | `runner_${'paused' | 'resumed' | 'stopped' | 'token_reset'}`
    | 'external_authorization_updated'
    | 'instance_settings_updated'
    | `user_${'updated' | 'deleted' | 'signed_in' | 'sign_in_failed'}`
    | `second_factor_${'enabled' | 'disabled' | 'recovery_codes_replaced'}`
    | `mirror_${'updated' | 'deleted'}`
    | `proxy_${'updated' | 'purged'}`
    | `proxy_upstream_${Change}`
    | `personal_token_${'created' | 'revoked'}`
    | `${'group' | 'project' | 'member' | 'runner' | 'variable'}_${Change}`
    | `user_${'created' | 'blocked' | 'unblocked' | 'password_changed' | 'identity_linked' | 'identity_unlinked'}`;
  /** Null when no user acted: the operator, a runner or a deploy token. */
  author: Person | null;
  namespace?: Pick<Namespace, 'id' | 'fullPath' | 'ancestorIds'> | null;
  targetId: number;
  details?: AuditDetailValues;
  changes?: AuditChanges;
}

/** Runs in the change's own transaction, so that the change and its audit event commit together. */
export async function recordAudit(
  transaction: Transaction,
  entries: AuditEntry | AuditEntry[],
): Promise<void> {
  await transaction.auditEvent.createMany({
    data: [entries].flat().map(({ event, author, namespace, targetId, details = {}, changes }) => ({
      event,
      authorId: author?.id,
      authorName: author?.username,
      namespaceId: namespace?.id,
      namespacePath: namespace?.fullPath,
      namespaceIds: namespace ? idsAtAndAbove(namespace) : [],
      targetId,
      details,
      changes,
      address: currentAddress(),
    })),
  });
}
