import { admin } from '../support/api';
import { ROOT_TOKEN, sharedServer, withServer } from '../support/server';
import {
  button,
  expect,
  expectAccessible,
  fillTokenForm,
  link,
  panelUrl,
  runInShell,
  shown,
  signInThroughForm,
  test,
  visit,
} from './fixtures';

test.use({ permissions: ['clipboard-read', 'clipboard-write'] });

async function createAndCopy(page, name) {
  await fillTokenForm(page, name);
  await button(page, 'Create deploy token').click();
  await button(page, 'Copy clone command').click();
  await expect(page.getByRole('dialog').getByRole('status').filter({ hasText: 'Copied' })).toBeAttached();
  const command = await page.evaluate(() => navigator.clipboard.readText());
  await button(page, 'Done').click();
  return command;
}

/** `npm run test:all` runs this file a second time, on the current Node LTS. */
async function expectIntendedNode(server) {
  const version = process.env.TEST_NODE_VERSION ?? process.versions.node;
  const metrics = await fetch(`${server.url}/-/metrics`, { headers: { 'Private-Token': ROOT_TOKEN } });
  expect(/^nodejs_version_info\{version="v(.*?)"/m.exec(await metrics.text())?.[1]).toBe(version);
}

for (const kind of ['project', 'group']) {
  test(`sign in, search, create a ${kind} token, clone, revoke, and be refused`, async ({ page }) => {
    const root = admin();
    const group = await root.group();
    const project = await root.project(await root.group(group));
    const holder = kind === 'group' ? group : project;

    await page.goto('/');
    await signInThroughForm(page, 'root', sharedServer().rootPassword);
    await page.waitForURL('/');
    await visit(page, '/');
    await button(page, 'Search or go to...').click();
    await page.getByRole('combobox').fill(holder.name);
    await page.getByRole('option', { name: `${holder.name} ${holder.fullPath}`, exact: true }).click();
    await expect(page.getByRole('heading', { level: 1 })).toHaveText(holder.name);
    await link(page.getByRole('list', { name: 'Settings' }), 'Repository').click();
    await expect(page).toHaveURL(panelUrl(holder));

    const command = await createAndCopy(page, 'production');
    expect(command).toContain(project.fullPath);
    await expect(page.getByRole('heading', { name: 'Active deploy tokens 1' })).toBeVisible();
    expect((await runInShell(`${command} && cat ${project.path}/README.md`)).stdout).toBe(
      `# ${project.name}\n`,
    );

    await button(page, 'Revoke production').click();
    await button(page.getByRole('alertdialog', { name: 'Revoke “production”?' }), 'Revoke token').click();
    await expect(page.getByText('No active deploy tokens')).toBeVisible();
    expect(await runInShell(command)).toMatchObject({
      status: 128,
      stderr: expect.stringContaining('This token was revoked'),
    });
    expect((await root.get(`${holder.api}/deploy_tokens`)).body).toMatchObject([
      { name: 'production', revoked: true },
    ]);
    await expectIntendedNode(sharedServer());
  });
}

test('an empty instance leads to a first clone', ({ page }) =>
  withServer({}, async (server) => {
    await page.goto(server.url);
    await signInThroughForm(page, 'root', server.rootPassword);
    await page.waitForURL(`${server.url}/`);
    await visit(page, server.url);
    await expectAccessible(page);
    await button(page, 'Create example project').click();
    await expect(page.getByText('Initial commit').first()).toBeVisible();
    expect(await shown(page, 'Clone URL')).toBe(`${server.url}/tanuki/awesome_project.git`);
    await link(page, 'Deploy tokens').click();
    expect((await runInShell(await createAndCopy(page, 'first'))).status).toBe(0);
    await expectIntendedNode(server);
    // This is how Node announces what a later release may remove or change.
    expect(server.output()).not.toMatch(/(Deprecation|Experimental)Warning/);
  }));

test('the main job can be done by keyboard alone', async ({ page, scene: { project } }) => {
  const { keyboard } = page;
  async function tabTo(target) {
    await expect(target).toBeVisible();
    for (
      let presses = 0;
      presses < 40 && !(await target.evaluate((element) => element === document.activeElement));
      presses++
    )
      await keyboard.press('Tab');
    await expect(target).toBeFocused();
  }
  async function goTo(shortcut, text) {
    await keyboard.press(shortcut);
    await keyboard.type(text);
    await expect(page.getByRole('option', { selected: true })).toContainText(text);
    await keyboard.press('Enter');
  }

  await visit(page, '/');
  await goTo('/', project.name);
  await expect(page.getByRole('heading', { level: 1 })).toHaveText(project.name);
  await goTo('Control+k', 'Deploy tokens');
  await tabTo(button(page, 'Add token'));
  await keyboard.press('Enter');
  await expect(page.getByLabel('Name', { exact: true })).toBeFocused();
  await keyboard.type('by/keyboard');
  await tabTo(page.getByLabel('read_repository'));
  await keyboard.press('Space');
  await keyboard.press('Enter');
  await tabTo(button(page, 'Copy secret'));
  await keyboard.press('Enter');
  await expect(button(page, 'Copy secret')).toHaveText('Copied');
  await keyboard.press('Escape');
  await expect(button(page, 'Add token')).toBeFocused();

  await tabTo(button(page, 'Revoke by/keyboard'));
  await keyboard.press('Enter');
  await expect(button(page, 'Cancel')).toBeFocused();
  await keyboard.press('Escape');
  await expect(button(page, 'Revoke by/keyboard')).toBeFocused();
  await keyboard.press('Enter');
  await tabTo(button(page, 'Revoke token'));
  await keyboard.press('Enter');
  await expect(page.getByRole('heading', { name: 'Active deploy tokens 0' })).toBeFocused();
});
