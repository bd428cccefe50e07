import { admin, PASSWORD } from '../support/api';
import { clone, remote } from '../support/git';
import { CI_TOKEN, registerRunner, variablesOf } from '../support/jobs';
import { listen } from '../support/listen';
import { LAUNCHER, withServer } from '../support/server';
import {
  button,
  expect,
  expectAccessible,
  link,
  panelUrl,
  row,
  runInShell,
  shown,
  signInAsRoot,
  signInThroughForm,
  test,
  visit,
} from './fixtures';

test('a runner is registered, runs the command that it came with, and is removed', async ({
  page,
  scene: { project },
}) => {
  await visit(page, project.web_url);
  await link(page, 'CI/CD').click();
  await button(page, 'Register runner').click();
  await page.getByLabel('Name').fill('jenkins');
  await page.getByLabel('Give each job its own password').check();
  await expectAccessible(page);
  await button(page.getByRole('dialog'), 'Register runner').click();
  const commands = `gatepass() { node ${LAUNCHER} "$@"; }\n${await shown(page, 'Try it')}`;
  expect(await runInShell(commands)).toMatchObject({ status: 0, stdout: `${project.fullPath}\n` });

  page.on('dialog', (leaving) => leaving.accept());
  await visit(page, page.url());
  await expect(row(page, 'jenkins')).toContainText('One per job');
  await expect(row(page, 'jenkins')).not.toContainText('Not yet');
  await button(page, 'Delete jenkins').click();
  await button(page.getByRole('alertdialog'), 'Delete').click();
  await expect(page.getByText('No runners yet')).toBeVisible();
  expect((await runInShell(commands)).status).toBe(125);
});

test('a masked variable reaches jobs, and never comes back to the page', async ({
  page,
  scene: { group, project },
}) => {
  const url = `${group.web_url}/-/settings/ci_cd`;
  const dialog = page.getByRole('dialog');
  await visit(page, url);
  await button(page, 'Add variable').click();
  await page.locator('#variable_key').fill('API_KEY');
  await page.locator('#variable_value').fill('short');
  await page.locator('#variable_masked').check();
  await button(dialog, 'Add variable').click();
  await expect(dialog).toContainText('at least 8 characters');
  await page.locator('#variable_value').fill('a long secret');
  await button(dialog, 'Add variable').click();
  await button(page, 'Edit API_KEY').click();
  await page.locator('#variable_description').fill('For billing');
  await button(dialog, 'Save').click();
  await expect(row(page, 'API_KEY')).toContainText('For billing');
  await expectAccessible(page);

  await visit(page, url);
  expect(await page.content()).not.toContain('a long secret');
  expect((await variablesOf(await registerRunner(group), project)).API_KEY).toBe('a long secret');
});

test('the panel marks the token that jobs get', async ({ page, scene: { root, project } }) => {
  for (const username of ['older', 'newer']) await root.deployToken(project, { ...CI_TOKEN, username });
  await visit(page, panelUrl(project));
  await expect(row(page, 'newer')).toContainText('Used by CI');
  await expect(row(page, 'older')).not.toContainText('Used by CI');
});

test('a mirror is set up, shows a failure, and is stopped', async ({
  page,
  scene: { root, project: source },
}) => {
  const credential = await root.deployToken(source);
  await withServer({ env: { GATEPASS_OUTBOUND_ALLOW: new URL(source.web_url).host } }, async (server) => {
    const project = await admin(server).project(undefined, { initialize_with_readme: false });
    await signInAsRoot(page, server, `/${project.fullPath}/-/settings/repository`);
    await page.getByRole('button', { name: /Mirroring/ }).click();
    await button(page, 'Start mirroring').click();
    await page.getByLabel('Git URL').fill(remote(source, credential));
    await expectAccessible(page);
    await button(page.getByRole('dialog'), 'Start mirroring').click();
    await expect(page.getByText('Up to date')).toBeVisible({ timeout: 30_000 });
    expect(
      (await clone(remote(project, await admin(server).deployToken(project)), '--branch=main')).status,
    ).toBe(0);

    await root.delete(`${source.api}/deploy_tokens/${credential.id}`);
    await button(page, 'Update now').click();
    await expect(page.getByText('refused those that were given')).toBeVisible({ timeout: 30_000 });
    await expectAccessible(page);
    await button(page, 'Stop mirroring').click();
    await button(page.getByRole('alertdialog'), 'Stop mirroring').click();
    await expect(button(page, 'Start mirroring')).toBeVisible();
    await page.goto('about:blank');
  });
});

test('external authorization is switched on, explained, and switched off', async ({ page }) => {
  const service = await listen((_, response) =>
    response.writeHead(403).end('{"reason":"<b>No</b> clearance"}'),
  );
  await withServer({}, async (server) => {
    const project = await admin(server).project();
    const user = await admin(server).member(project, 'maintainer');
    const notice = page.getByText('External authorization is on');
    const save = () =>
      button(page, 'Save changes')
        .click()
        .then(() => expect(page.getByText('Changes saved.')).toBeVisible());

    await signInAsRoot(page, server, '/admin/application_settings');
    await page.getByLabel('Use external authorization').check();
    await page.getByLabel('Service URL').fill(service.url);
    await page.getByLabel('Timeout in seconds').fill('5');
    await expectAccessible(page);
    await save();
    await visit(page, panelUrl(project));
    await expect(notice).toBeVisible();

    const other = await (await page.context().browser().newContext()).newPage();
    await visit(other, project.web_url);
    await signInThroughForm(other, user.username, PASSWORD);
    await expect(other.getByText('denied access: <b>No</b> clearance')).toBeVisible();
    await other.close();

    await visit(page, `${server.url}/admin/application_settings`);
    await page.getByLabel('Use external authorization').uncheck();
    await save();
    await visit(page, panelUrl(project));
    await expect(notice).toBeHidden();
    await page.goto('about:blank');
  }).finally(service.stop);
});
