import { z } from 'zod';
import { getBranch } from '@/core/repositories/summary';
import { text } from '../params';
import { projectRoutes, type ApiRoute } from '../route';

// Ansible takes a 404 here for a branch that is already deleted.
export const branchRoutes: ApiRoute[] = projectRoutes({
  method: 'GET',
  path: '/repository/branches/:branch',
  action: 'repository:browse',
  params: z.object({ branch: text }),
  handle: async ({ caller, ref, params }) => {
    const { name, isDefault, isProtected, commit } = await getBranch(caller, ref, params.branch);
    return Response.json({
      name,
      default: isDefault,
      protected: isProtected,
      commit: {
        id: commit.sha,
        title: commit.title,
        author_name: commit.authorName,
        committed_date: commit.committedAt,
      },
    });
  },
});
