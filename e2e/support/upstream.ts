import { listen } from './listen';
import { partsOf } from './oci';

/**
 * Behaves like Docker Hub: a token service, private images, and blobs behind a redirect to another origin.
 * `faults` maps an image's name to a function that may answer in the registry's or the CDN's place.
 */
export async function startUpstream() {
  const images = new Map();
  const faults = new Map();
  const requests = [];

  function entryFor(request, service) {
    const [, name, kind, reference] = /^\/v2\/(.+)\/(manifests|blobs)\/(.+)$/.exec(request.url) ?? [];
    const entry = {
      service,
      name,
      kind,
      reference,
      method: request.method,
      authorization: request.headers.authorization,
    };
    requests.push(entry);
    return { ...entry, content: images.get(name)?.contents.get(reference) };
  }

  const cdn = await listen((request, response) => {
    const entry = entryFor(request, 'cdn');
    if (!faults.get(entry.name)?.(entry, response)) response.end(entry.content.bytes);
  });

  const tokens = await listen((request, response) => {
    const { service, scope } = Object.fromEntries(new URL(request.url, 'http://x').searchParams);
    const name = scope.split(':')[1];
    const { authorization } = request.headers;
    requests.push({ service: 'token', name, authorization });
    const needed = images.get(name)?.authorization;
    if (service !== 'stand-in' || (authorization && needed && authorization !== needed))
      return response.writeHead(401).end();
    const allowed = images.has(name) && (!needed || authorization === needed);
    response.end(JSON.stringify({ access_token: allowed ? `for-${name}` : 'for-nothing', expires_in: 300 }));
  });

  const registry = await listen((request, response) => {
    const entry = entryFor(request, 'registry');
    if (entry.authorization !== `Bearer for-${entry.name}`) {
      requests.at(-1).challenged = true;
      return response
        .writeHead(401, { 'www-authenticate': `Bearer realm="${tokens.url}/token",service="stand-in"` })
        .end();
    }
    if (faults.get(entry.name)?.(entry, response)) return;
    if (!entry.content) return response.writeHead(404).end();
    if (entry.kind === 'blobs') return response.writeHead(307, { location: cdn.url + request.url }).end();
    response
      .writeHead(200, {
        'content-type': entry.content.mediaType,
        'docker-content-digest': entry.content.digest,
      })
      .end(entry.content.bytes);
  });

  return {
    url: registry.url,
    faults,
    publish(name, tag, top, authorization = undefined) {
      const added = [[tag, top], ...partsOf(top).map((part) => [part.digest, part])];
      images.set(name, {
        authorization,
        contents: new Map([...(images.get(name)?.contents ?? []), ...added]),
      });
      return top;
    },
    /** The requests about an image, without those that were only challenged. */
    seen: (name) => requests.filter((entry) => entry.name === name && !entry.challenged),
    stop: () => [cdn, tokens, registry].forEach(({ stop }) => stop()),
  };
}
