'use server';

import { deleteImage, deleteManifest } from '@/core/images/delete';
import { openImage } from '@/core/images/open';
import { runAction } from '@/app/server/run-action';
import { pointTagAt } from '@/core/images/tags';
import type { ActionResult } from './result';

export async function deleteImageAction(name: string): Promise<ActionResult<void>> {
  return runAction(async (caller) => deleteImage(await openImage(caller, 'image:delete', String(name))));
}

/** `reference` is a tag, or the digest of a version. */
export async function deleteFromImageAction(name: string, reference: string): Promise<ActionResult<void>> {
  return runAction(async (caller) =>
    deleteManifest(await openImage(caller, 'image:delete', String(name)), String(reference), {
      withDependants: true,
    }),
  );
}

export async function pointTagAtAction(
  name: string,
  tag: string,
  digest: string,
): Promise<ActionResult<void>> {
  return runAction(async (caller) =>
    pointTagAt(await openImage(caller, 'image:push', String(name)), String(tag), String(digest)),
  );
}
