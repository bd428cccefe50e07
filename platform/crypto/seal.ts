import { decrypt, encrypt } from './encryption';
import { deriveKey } from './instance-key';

/** Encrypts a value for the database, under the instance key. */
export function seal(plaintext: string): string {
  return encrypt(plaintext, deriveKey('encryption'));
}

export function unseal(sealed: string): string {
  return decrypt(sealed, deriveKey('encryption'));
}
