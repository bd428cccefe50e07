import { imageAddress, proxyPrefix } from '../images/names';
import { loginCommand, pullCommand, pushCommands } from '../images/snippets';
import type { Located } from '../namespaces/urls';
import { cloneUrl } from '../namespaces/urls';
import { cloneCommand } from '../repositories/snippets';

export interface GuideContext {
  instanceUrl: string;
  token: { username: string; secret: string; scopes: string[] };
  holder: Located & { id: number };
  /** The project to use as the example. */
  project: { id: number | string; fullPath: string };
}

export interface Guide {
  id: 'git' | 'docker';
  steps: { id: 'clone' | 'login' | 'pull' | 'push' | 'proxy'; text: string }[];
}

function present<Item>(items: (Item | false)[]): Item[] {
  return items.filter((item): item is Item => item !== false);
}

function dockerGuide({ instanceUrl, token, holder, project }: GuideContext): Guide | false {
  const pulls = token.scopes.includes('read_registry');
  const pushes = pulls && token.scopes.includes('write_registry');
  const proxies = holder.kind === 'group' && (pushes || token.scopes.includes('read_virtual_registry'));
  const image = imageAddress(instanceUrl, project.fullPath);
  return (
    (pulls || proxies) && {
      id: 'docker',
      steps: present([
        { id: 'login', text: loginCommand(instanceUrl, token) },
        pulls && { id: 'pull', text: pullCommand(image) },
        pushes && { id: 'push', text: pushCommands(image) },
        proxies && {
          id: 'proxy',
          text: pullCommand(`${proxyPrefix(instanceUrl, holder.fullPath)}/alpine`, '3'),
        },
      ]),
    }
  );
}

/** Ready-made commands for each client that a new token's scopes allow. */
export function guidesFor(context: GuideContext): Guide[] {
  const { instanceUrl, token, project } = context;
  return present<Guide>([
    token.scopes.includes('read_repository') && {
      id: 'git',
      steps: [{ id: 'clone', text: cloneCommand(cloneUrl(instanceUrl, project.fullPath), token) }],
    },
    dockerGuide(context),
  ]);
}
