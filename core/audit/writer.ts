import { lookup } from '@/platform/database/lookup';
import { userOf, type Caller } from '../access/caller';

/** Who pushed an image or published a package, with the name that they had then. */
export interface Writer {
  /** "user" or "deploy-token". */
  kind: string;
  id: number;
  name: string;
}

const findName = lookup<{ id: number }, { name: string }>(
  { id: 'int' },
  'SELECT name FROM deploy_tokens WHERE id = asked.id',
);

export async function writerOf(caller: Caller): Promise<Writer> {
  const user = userOf(caller);
  if (user) return { kind: 'user', id: user.id, name: user.username };
  if (caller.kind !== 'deploy-token') throw new Error('Nobody is writing');
  const { id } = caller.token;
  return { kind: caller.kind, id, name: (await findName({ id }))?.name ?? '' };
}
