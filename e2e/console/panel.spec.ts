import { daysFromNow } from '../support/api';
import { actAs, button, expect, fillTokenForm, link, panelUrl, shown, test, visit } from './fixtures';

const isAction = (request) => 'next-action' in request.headers();

test('the section starts closed, and opens by its button, its anchor or the sidebar', async ({
  page,
  scene: { project },
}) => {
  await visit(page, panelUrl(project).split('#')[0]);
  await expect(button(page, 'Add token')).toBeHidden();
  await link(page, 'Repository').click();
  await expect(button(page, 'Add token')).toBeVisible();
  await button(page, 'Deploy tokens').click();
  await expect(button(page, 'Add token')).toBeHidden();
  await page.reload();
  await expect(button(page, 'Add token')).toBeVisible();
});

test('a project offers five scopes and a group seven, each with help', async ({
  page,
  scene: { project, group },
}) => {
  for (const [holder, count] of [
    [project, 5],
    [group, 7],
  ]) {
    await visit(page, panelUrl(holder));
    await button(page, 'Add token').click();
    await expect(page.getByRole('checkbox', { checked: false })).toHaveCount(count);
    for (const box of await page.getByRole('checkbox').all())
      await expect(box).toHaveAccessibleDescription(/\w+.*\./);
  }
  await expect(page.getByLabel('Name', { exact: true })).toHaveAccessibleDescription(/gitlab-deploy-token/);
  await page.getByLabel('write_registry').check();
  await expect(page.getByText('Select read_registry too.')).toBeVisible();
});

test('errors stand beside their fields and keep what was typed', async ({ page, scene: { project } }) => {
  await visit(page, panelUrl(project));
  await fillTokenForm(page, ' ', []);
  const [date, username] = [page.getByLabel('Expiration date'), page.getByLabel('Username')];
  await date.fill(daysFromNow(0));
  await username.fill('a b');
  await button(page, 'Create deploy token').click();

  await expect(page.getByLabel('Name', { exact: true })).toBeFocused();
  await expect(page.getByLabel('Name', { exact: true })).toHaveAccessibleDescription(/Fill in this field/);
  await expect(date).toHaveAccessibleDescription(/Choose a date in the future/);
  await expect(username).toHaveAccessibleDescription(/Use only Latin letters/);
  await expect(username).toHaveValue('a b');
  await expect(page.getByRole('group', { name: 'Scopes' })).toHaveAccessibleDescription(
    'Select at least one scope.',
  );
  await date.fill('2031-05');
  await expect(date).toHaveAccessibleDescription(/Enter a real date/);
});

for (const [timezoneId, local] of [
  ['Asia/Seoul', 'May 1, 2031, 09:00 GMT+9'],
  ['America/Los_Angeles', 'Apr 30, 2031, 17:00 PDT'],
]) {
  test.describe(timezoneId, () => {
    test.use({ timezoneId });
    test('a date means midnight UTC, shown in local time too', async ({ page, scene: { root, project } }) => {
      await visit(page, panelUrl(project));
      await fillTokenForm(page, 'dated');
      await page.getByLabel('Expiration date').fill('2031-05-01');
      await expect(
        page.getByText(`Expires May 1, 2031, 00:00 UTC. In your time zone: ${local}.`),
      ).toBeVisible();
      await button(page, 'Create deploy token').click();
      await expect(page.locator('tbody')).toContainText('May 1, 2031');
      expect((await root.get(`${project.api}/deploy_tokens`)).body).toMatchObject([
        { expires_at: '2031-05-01T00:00:00.000Z' },
      ]);
    });
  });
}

test('a double click makes one token, whose secret survives stray input and is then nowhere', async ({
  page,
  scene: { root, project },
}) => {
  await visit(page, panelUrl(project));
  await fillTokenForm(page, '<img src=x onerror=alert(1)>');
  await button(page, 'Create deploy token').dblclick();
  const secret = await shown(page, 'Secret');

  await page.keyboard.press('Escape');
  await page.keyboard.press('Escape');
  await page.keyboard.press('/');
  await page.mouse.click(20, 400);
  await expect(page.getByRole('dialog').getByRole('alert')).toContainText('You have not copied the secret');
  expect(await shown(page, 'Secret')).toBe(secret);
  await button(page, 'Close without copying').click();
  await expect(page.getByRole('cell', { name: '<img src=x onerror=alert(1)>' }).first()).toBeVisible();
  expect((await root.get(`${project.api}/deploy_tokens`)).body).toHaveLength(1);

  const everywhere = async () =>
    (await page.content()) +
    (await page.evaluate(() =>
      JSON.stringify([{ ...localStorage }, { ...sessionStorage }, history.state, document.cookie]),
    ));
  expect(await everywhere()).not.toContain(secret);
  await link(page, 'Members').click();
  await expect(page.getByRole('heading', { level: 1 })).toHaveText('Members');
  await page.goBack();
  await expect(button(page, 'Add token')).toBeVisible();
  expect(await everywhere()).not.toContain(secret);
  await page.reload();
  expect(await everywhere()).not.toContain(secret);
});

test('a copy that fails says so, and does not count as copied', async ({ page, scene: { project } }) => {
  await page.addInitScript(() => {
    Object.defineProperty(navigator, 'clipboard', { value: undefined });
    document.execCommand = () => false;
  });
  await visit(page, panelUrl(project));
  await fillTokenForm(page, 'ci');
  await button(page, 'Create deploy token').click();
  await button(page, 'Done').click();
  await button(page, 'Copy secret and close').click();
  await expect(page.getByText('The browser did not allow copying')).toBeVisible();
  expect(await page.evaluate(() => String(getSelection()))).toBe(await shown(page, 'Secret'));
  await page.keyboard.press('Control+c');
  await button(page, 'Done').click();
  await expect(page.getByRole('dialog')).toBeHidden();
});

test('the list pages, warns within seven days and leaves out expired tokens', async ({
  page,
  scene: { root, project },
}) => {
  await root.deployToken(project, { name: 'oldest' });
  await root.deployToken(project, { name: 'gone', expires_at: '2020-01-01' });
  for (let count = 0; count < 18; count++) await root.deployToken(project);
  await root.deployToken(project, { name: 'soon', expires_at: daysFromNow(7) });
  await root.deployToken(project, { name: 'later', expires_at: daysFromNow(9) });
  await visit(page, panelUrl(project));

  await expect(page.getByRole('heading', { name: 'Active deploy tokens 21' })).toBeVisible();
  await expect(page.getByRole('row', { name: /soon/ })).toContainText(/Expires in/);
  await expect(page.getByRole('row', { name: /later/ })).not.toContainText(/Expires in/);
  await button(page, 'Next').click();
  await button(page, 'Revoke oldest').click();
  await button(page, 'Revoke token').click();
  await expect(page.locator('tbody tr')).toHaveCount(20);
});

test('the list shows that it is loading, then why it failed, then recovers', async ({
  page,
  scene: { project },
}) => {
  const held = [];
  await page.route('**/settings/repository', (route) =>
    isAction(route.request()) ? held.push(route) : route.continue(),
  );
  await visit(page, panelUrl(project));
  await expect(page.getByText('Loading tokens…')).toBeAttached();
  await expect.poll(() => held.length).toBe(1);
  await held[0].abort();
  await expect(page.getByText('The tokens could not be loaded')).toBeVisible();
  await page.unrouteAll();
  await button(page, 'Try again').click();
  await expect(page.getByText('No active deploy tokens')).toBeVisible();
});

test('an ended session is explained, and what was typed still goes through afterwards', async ({
  page,
  scene: { project, owner },
}) => {
  await visit(page, panelUrl(project));
  await fillTokenForm(page, 'patient');
  await page.context().clearCookies();
  await button(page, 'Create deploy token').click();
  await expect(page.getByRole('form').getByRole('alert')).toContainText('You are signed out');
  await actAs(page, owner);
  await button(page, 'Create deploy token').click();
  await expect(page.getByRole('dialog')).toContainText('patient');
});

test('each role sees only the controls that it can use', async ({
  page,
  scene: { root, group, project },
}) => {
  await root.deployToken(group, { name: 'shared' });
  await actAs(page, await root.member(group, 'maintainer'));
  await visit(page, panelUrl(group));
  await expect(page.getByRole('row', { name: /shared/ })).toBeVisible();
  await expect(page.getByRole('button', { name: /Add token|Revoke/ })).toHaveCount(0);

  await actAs(page, await root.member(group, 'developer'));
  await visit(page, panelUrl(project));
  await expect(page.getByText('This needs at least the Maintainer role.')).toBeVisible();
  await expect(link(page, 'Repository')).toHaveCount(0);
  expect((await page.goto('/admin/users')).status()).toBe(404);

  await actAs(page, await root.user());
  expect((await page.goto(panelUrl(project))).status()).toBe(404);
  expect(await page.title()).not.toContain(group.name);
});

test('going Back does not lose an uncopied secret', async ({ page, scene: { project } }) => {
  await visit(page, project.web_url);
  await link(page, 'Deploy tokens').click();
  await fillTokenForm(page, 'ci');
  await button(page, 'Create deploy token').click();
  const secret = await shown(page, 'Secret');
  await page.goBack();
  await expect(page.getByText('Latest commit')).toBeVisible();
  expect(await shown(page, 'Secret')).toBe(secret);
});
