import { contentOf, noteDownload, type VersionWithFiles } from '@/core/packages/find';
import type { FileView } from '@/core/packages/view';
import type { GatewayContext } from '../../context';
import { attachment, sendBlob } from '../../send-blob';

export function published(): Response {
  return Response.json({ message: '201 Created' }, { status: 201 });
}

export function sendFile(context: GatewayContext, file: FileView): Promise<Response> {
  return sendBlob(context, contentOf(file), {
    'Content-Disposition': attachment(file.name),
    'X-Checksum-Md5': file.md5,
    'X-Checksum-Sha1': file.sha1,
    'X-Checksum-Sha256': file.sha256,
  });
}

/** Sends the file that a version was looked up by. */
export async function download(context: GatewayContext, version: VersionWithFiles): Promise<Response> {
  if (context.env.incoming.method === 'GET') await noteDownload(version);
  return sendFile(context, version.files[0]);
}
