import { admin } from '../support/api';
import { startSplitDeployment } from '../support/console-only';
import {
  button,
  expect,
  expectAccessible,
  fillTokenForm,
  panelUrl,
  runInShell,
  shown,
  signInAsRoot,
  test,
  visit,
} from './fixtures';

test('a console under plain Next.js does the main job, with snippets for the host, and outlives that host', async ({
  page,
}) => {
  const { host, front, stop } = await startSplitDeployment();
  try {
    await signInAsRoot(page, { ...front, rootPassword: host.rootPassword }, '/');
    await button(page, 'Create example project').click();
    await expect(page.getByText('Initial commit').first()).toBeVisible();
    expect(await shown(page, 'Clone URL')).toBe(`${host.url}/tanuki/awesome_project.git`);

    const project = (await admin(front).get('/projects/tanuki%2Fawesome_project')).body;
    await visit(page, panelUrl(project));
    await fillTokenForm(page, 'ci');
    await button(page, 'Create deploy token').click();
    const command = await page.getByRole('dialog').getByText('git clone').first().innerText();
    expect(command).toContain(`@localhost:${host.port}/`);
    expect((await runInShell(command)).status).toBe(0);

    // Its PostgreSQL runs on.
    process.kill(host.pid, 'SIGSTOP');
    try {
      await visit(page, project.web_url);
      await expect(page.getByText('did not answer, so no branches are shown')).toBeVisible();
      expect((await admin(front).delete(`/projects/${project.id}/deploy_tokens/1`)).status).toBe(204);
    } finally {
      process.kill(host.pid, 'SIGCONT');
    }
    expect((await runInShell(command)).stderr).toContain('revoked');

    await host.stop();
    expect((await page.reload()).status()).toBe(503);
    await expect(page.getByRole('heading', { name: 'Gatepass is unavailable' })).toBeVisible();
    await expectAccessible(page);
  } finally {
    await stop();
  }
});
