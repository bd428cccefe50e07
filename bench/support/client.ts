import { Agent, request } from 'node:http';

// A client that costs less than `fetch`, since it shares the machine with what it measures.

const agent = new Agent({ keepAlive: true, maxFreeSockets: 1000, timeout: 4000 });

export function call(method, url, headers = {}, body = undefined) {
  return new Promise((resolve, reject) => {
    const given = Object.entries(headers).filter(([, value]) => value);
    request(
      String(url).replace('localhost', '127.0.0.1'),
      { method, agent, headers: Object.fromEntries(given) },
      (response) => {
        const chunks = [];
        response.on('data', (chunk) => chunks.push(chunk)).on('error', reject);
        response.on('end', () =>
          resolve({ status: response.statusCode, headers: response.headers, body: Buffer.concat(chunks) }),
        );
      },
    )
      .on('error', reject)
      .end(body);
  });
}

/** Does `work` for each item, with this many at once. */
export async function inParallel(width, items, work) {
  const queue = items.values();
  await Promise.all(
    Array.from({ length: width }, async () => {
      for (const item of queue) await work(item);
    }),
  );
}

export const times = (length, make = (index) => index) => Array.from({ length }, (_, index) => make(index));
