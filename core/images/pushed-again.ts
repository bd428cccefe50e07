import type { Transaction } from '@/platform/database/client';
import { recordAudit } from '../audit/record';
import type { OpenImage } from './open';

export interface ImagePart {
  imageId: number;
  what: 'blob' | 'manifest';
  digest: string;
}

/** `gatepass verify` goes by the audit log, and without this would take a later loss for the earlier deletion. */
export function recordPushedAgain(
  transaction: Transaction,
  image: OpenImage<'image:push'>,
  { imageId, what, digest }: ImagePart,
): Promise<void> {
  return recordAudit(transaction, {
    event: 'image_content_pushed_again',
    author: image.user ?? null,
    namespace: image.project,
    targetId: imageId,
    details: { what, suffix: image.suffix, reference: digest },
  });
}
