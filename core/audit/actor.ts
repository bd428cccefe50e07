import type { Caller } from '../access/caller';
import type { Person } from './attribution';
import type { AuditDetailValues } from './details';
import type { AuditEntry } from './record';
import { writerOf, type Writer } from './writer';

/** Who changed a project's content. With neither a user nor a token, Gatepass did: retention, or a mirror. */
export interface Actor {
  user: Person | null;
  token?: { id: number; name: string };
}

export const GATEPASS_ITSELF: Actor = { user: null };

export async function actorOf(caller: Caller): Promise<Actor> {
  return actorOfWriter(await writerOf(caller));
}

export function actorOfWriter({ kind, id, name }: Writer): Actor {
  return kind === 'user' ? { user: { id, username: name } } : { user: null, token: { id, name } };
}

/** The part of an audit entry that says who acted, with the entry's other details. */
export function actedBy(
  { user, token }: Actor,
  details: AuditDetailValues,
): Pick<AuditEntry, 'author' | 'details'> {
  return { author: user, details: { ...details, deployTokenId: token?.id, deployToken: token?.name } };
}
