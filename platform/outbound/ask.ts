import { LRUCache } from 'lru-cache';
import type { Agent } from 'undici';
import { undici } from './undici';

const MAX_ANSWER_BYTES = 64 * 1024;

export interface ClientCertificate {
  cert: string;
  key: string;
  passphrase?: string;
}

const agents = new LRUCache<string, Agent>({ max: 1, dispose: (agent) => void agent.close() });

async function agentFor(certificate: ClientCertificate | undefined): Promise<Agent> {
  const { Agent } = await undici();
  const key = JSON.stringify(certificate ?? null);
  const agent =
    agents.get(key) ?? new Agent({ connect: { ...certificate }, maxResponseSize: MAX_ANSWER_BYTES });
  agents.set(key, agent);
  return agent;
}

/** Posts JSON to a service that an administrator named. Follows no redirect. */
export async function askService(
  url: string,
  question: object,
  { timeoutMs, certificate }: { timeoutMs: number; certificate?: ClientCertificate },
): Promise<{ status: number; answer: unknown }> {
  const { request } = await undici();
  const { statusCode, body } = await request(url, {
    dispatcher: await agentFor(certificate),
    method: 'POST',
    headers: { 'content-type': 'application/json', accept: 'application/json' },
    body: JSON.stringify(question),
    signal: AbortSignal.timeout(timeoutMs),
  });
  return { status: statusCode, answer: await body.json().catch(() => undefined) };
}
