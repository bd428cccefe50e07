import { randomBytes } from 'node:crypto';
import { expect } from 'vitest';
import { blob, manifest } from '../../e2e/support/oci';
import { call, inParallel, times } from './client';
import { timed } from './report';
import { sized } from './size';

export function imageOf(layerSizes) {
  const [config, ...layers] = [300, ...layerSizes].map((size) => blob(randomBytes(size)));
  const top = manifest({
    config: { ...config.descriptor, mediaType: 'application/vnd.oci.image.config.v1+json' },
    layers: layers.map(({ descriptor }) => descriptor),
  });
  return { ...top, blobs: [config, ...layers] };
}

/** As docker and skopeo do it: HEAD for each blob, then POST, PATCH and PUT for those that are new, then the manifest. */
export async function pushImage(imageUrl, headers, top, tag, send = call) {
  const next = ({ headers: { location } }) => new URL(location, imageUrl);
  for (const { digest, bytes } of top.blobs) {
    if ((await send('HEAD', `${imageUrl}/blobs/${digest}`, headers)).status === 200) continue;
    const started = await send('POST', `${imageUrl}/blobs/uploads/`, headers);
    const url = next(
      await send('PATCH', next(started), { ...headers, 'content-type': 'application/octet-stream' }, bytes),
    );
    url.searchParams.set('digest', digest);
    expect((await send('PUT', url, headers)).status).toBe(201);
  }
  expect(
    (
      await send(
        'PUT',
        `${imageUrl}/manifests/${tag}`,
        { ...headers, 'content-type': top.mediaType },
        top.bytes,
      )
    ).status,
  ).toBe(201);
}

/** Each has a new layer of 100 KB, a new config and a new tag. */
export async function pushSmallImages(imageUrl, headers, count = sized(240, 8)) {
  const images = times(count, () => imageOf([100_000]));
  const milliseconds = await timed(() =>
    inParallel(8, images, (top) => pushImage(imageUrl, headers, top, top.digest.slice(-12))),
  );
  return { rate: count / (milliseconds / 1000) };
}
