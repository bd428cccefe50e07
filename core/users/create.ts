import { db, isUniqueViolation } from '@/platform/database/client';
import { authorizeOnInstance } from '../access/authorize';
import type { Caller } from '../access/caller';
import { recordAudit } from '../audit/record';
import { invalid } from '../errors';
import { validate } from '../input/validate';
import { findUserByUsername } from './find';
import { hashPassword } from './password-hash';
import { userSchema, type UserInput } from './schema';
import { userView, type UserView } from './view';

export async function createUser(caller: Caller, input: UserInput): Promise<UserView> {
  const { user: author } = authorizeOnInstance(caller, 'user:manage');
  const { password, ...fields } = validate(userSchema, input);
  const data = {
    ...fields,
    usernameKey: fields.username.toLowerCase(),
    passwordHash: await hashPassword(password),
  };
  try {
    return await db().$transaction(async (transaction) => {
      const user = await transaction.user.create({ data });
      await recordAudit(transaction, {
        event: 'user_created',
        author,
        targetId: user.id,
        details: { username: user.username, isAdmin: user.isAdmin },
      });
      return userView(user, author);
    });
  } catch (error) {
    if (!isUniqueViolation(error)) throw error;
    throw invalid((await findUserByUsername(fields.username)) ? 'username' : 'email', 'taken');
  }
}
