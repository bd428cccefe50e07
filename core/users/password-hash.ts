import { hash, verify } from '@node-rs/argon2';
import { randomText } from '../access/secret';

// Argon2id, the library's default algorithm, at OWASP's recommended memory cost and above its time cost.
const COST = { memoryCost: 19 * 1024, timeCost: 4, parallelism: 1 };

/** In place of a hash, for a user who has only single sign-on. */
export const NO_PASSWORD = '';

/** The same password may be typed in composed or decomposed form, and pasted with spaces around it. */
function canonical(password: string): string {
  return password.trim().normalize('NFKC');
}

export function hashPassword(password: string): Promise<string> {
  return hash(canonical(password), COST);
}

/** Takes as long without a stored hash as with one, so that timing does not reveal which accounts exist. */
export async function verifyPassword(password: string, storedHash: string | undefined): Promise<boolean> {
  if (storedHash) return verify(storedHash, canonical(password));
  await hashPassword(password);
  return false;
}

export function generatePassword(): string {
  return randomText(24);
}
