import type { Artifact } from '@/core/access/artifact';
import type { Caller } from '@/core/access/caller';
import type { Action } from '@/core/access/policy';
import { MEGABYTE } from '@/core/input/size-limit';
import type { NamespaceRef } from '@/core/namespace-tree/ref';
import {
  openAllPackages,
  openPackages,
  openProjectFor,
  type PackageSource,
  type PackageTarget,
  type WriteAction,
} from '@/core/packages/open';
import type { Reindexer } from '@/core/packages/reindex';
import type { PackageType } from '@/core/packages/types';
import { requireRoom } from '@/core/quota/room';
import { BadRequest } from '../../errors/bad-request';
import type { GatewayContext } from '../../http/context';
import { bodyOf } from '../../http/request-body';

export type Level = 'project' | 'group' | 'instance';

export interface PackageCall {
  context: GatewayContext;
  caller: Caller;
  /** Absent at the instance's endpoint. */
  ref: NamespaceRef | undefined;
  /** The public URL of the endpoint that was called, up to and with the format's name. */
  base: string;
  /** The named groups of the route's pattern. */
  params: Partial<Record<string, string>>;
  /** The package that the URL names, for the access decision. A list, or a file's name alone, names none. */
  artifact: Artifact | undefined;
}

export interface PackageRoute {
  /** GET also answers HEAD. */
  method: string;
  /** Matches the decoded path below the endpoint, which has no slash at either end. */
  pattern: RegExp;
  action: Action;
  serve: (call: PackageCall) => Promise<Response>;
}

export interface PackageFormat {
  type: PackageType;
  levels: Level[];
  /** The status that the client's skip-duplicate option expects. */
  duplicateStatus?: number;
  routes: PackageRoute[];
  /** For a format whose patterns have no group `name`. */
  nameIn?: (params: PackageCall['params']) => string;
  /** Corrects an index entry that an earlier release made. */
  reindex?: Reindexer;
  /** Answers a client that tries to sign in. It has no token yet, and would take a 401 for a wrong password. */
  refuseSignIn?: (context: GatewayContext) => Response | undefined;
}

/** At the instance's endpoint, a pattern's `scope` names the top-level group that a user is asking about. */
export function openSource({ caller, ref, params, artifact }: PackageCall): Promise<PackageSource> {
  return ref
    ? openPackages(caller, ref, 'package:read', artifact)
    : openAllPackages(caller, params.scope ?? '', artifact);
}

/** The handler gets the packages only once reading them has been granted. */
export function readRoute(
  pattern: RegExp,
  handle: (source: PackageSource, call: PackageCall) => Promise<Response> | Response,
  method = 'GET',
): PackageRoute {
  return {
    method,
    pattern,
    action: 'package:read',
    serve: async (call) => handle(await openSource(call), call),
  };
}

export function writeRoute<Granted extends WriteAction>(
  method: string,
  pattern: RegExp,
  action: Granted,
  handle: (target: PackageTarget<Granted>, call: PackageCall) => Promise<Response>,
): PackageRoute {
  async function serve(call: PackageCall): Promise<Response> {
    if (call.ref?.kind === 'project') {
      const target = await openProjectFor(call.caller, action, call.ref, call.artifact);
      // A short body may be a tag or a checksum, which needs no room. If it is a file, `publish` refuses it.
      if (action === 'package:publish' && (bodyOf(call.context.env.incoming).length ?? 0) > MEGABYTE)
        await requireRoom(target.project);
      return handle(target, call);
    }
    await openSource(call);
    throw new BadRequest(
      "This endpoint is for installing. Publish to a project's, under /api/v4/projects/<id>/packages.",
      405,
    );
  }
  return { method, pattern, action, serve };
}
