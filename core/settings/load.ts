import { unseal } from '@/platform/crypto/seal';
import { db, type ExternalAuthorization } from '@/platform/database/client';
import type { ClientCertificate } from '@/platform/outbound/ask';

const OFF: ExternalAuthorization = {
  id: 1,
  enabled: false,
  url: '',
  defaultLabel: '',
  timeoutSeconds: 0.5,
  allowDeployTokens: false,
  clientCert: '',
  encryptedKey: null,
};

/** Checks no access. */
export async function loadExternalAuthorization(): Promise<ExternalAuthorization> {
  return (await db().externalAuthorization.findUnique({ where: { id: OFF.id } })) ?? OFF;
}

/** The service judges users, and a deploy token has none. GitLab's exception is for labels without a service. */
export async function areDeployTokensBarred(): Promise<boolean> {
  const { enabled, allowDeployTokens, url } = await loadExternalAuthorization();
  return enabled && !(allowDeployTokens && !url);
}

export function certificateOf({
  clientCert,
  encryptedKey,
}: Pick<ExternalAuthorization, 'clientCert' | 'encryptedKey'>): ClientCertificate | undefined {
  return encryptedKey
    ? { cert: clientCert, ...(JSON.parse(unseal(encryptedKey)) as Omit<ClientCertificate, 'cert'>) }
    : undefined;
}
