import { actAs, button, expect, fillTokenForm, link, panelUrl, row, test, visit } from './fixtures';

const OFFLINE = 'Gatepass did not answer.';
const SIGNED_OUT = 'You are signed out.';
const nameField = (page) => page.getByLabel('Name', { exact: true });

async function switchToKorean(page) {
  await button(page, 'Language').click();
  await page.getByRole('menuitemradio', { name: '한국어' }).click();
}

test('a lost connection is explained, by a form, a link and a switch of language, and loses nothing', async ({
  page,
  context,
  scene: { project },
}) => {
  await visit(page, panelUrl(project));
  await fillTokenForm(page, 'patient');
  await expect(page.getByText('Loading tokens…')).toHaveCount(0);
  await context.setOffline(true);
  await button(page, 'Create deploy token').click();
  await expect(page.getByRole('form').getByRole('alert')).toContainText(OFFLINE);
  await link(page, 'Members').click();
  await expect(page.getByRole('listitem').filter({ hasText: OFFLINE })).toBeVisible();
  await switchToKorean(page);
  await expect(nameField(page)).toHaveValue('patient');

  await context.setOffline(false);
  await button(page, 'Create deploy token').click();
  await expect(page.getByRole('dialog')).toContainText('patient');
});

test('a link leaves an open form only once the server answers', async ({ page, scene: { project } }) => {
  await visit(page, panelUrl(project));
  await fillTokenForm(page, 'patient');
  await page.route('**', (route) => route.abort('connectionrefused'));
  await link(page, 'Members').click();
  await expect(page.getByRole('listitem').filter({ hasText: OFFLINE })).toBeVisible();
  await expect(nameField(page)).toHaveValue('patient');

  await page.unrouteAll();
  await link(page, 'Members').click();
  await expect(page.getByRole('heading', { level: 1 })).toHaveText('Members');
});

test('an export explains an ended session, and saves the file after a new sign-in', async ({
  page,
  scene: { root, group, owner },
}) => {
  const saved = [];
  page.on('download', (download) => saved.push(download.suggestedFilename()));
  await root.deployToken(group);
  await visit(page, `${group.web_url}/-/deploy_tokens`);
  await page.context().clearCookies();
  await link(page, 'Export CSV').click();
  await expect(page.getByText(SIGNED_OUT)).toBeVisible();
  await actAs(page, owner);
  await link(page, 'Export CSV').click();
  await expect.poll(() => saved).toEqual([expect.stringMatching(/\.csv$/)]);
});

test('an ended session is explained by a filter, which keeps its text, and by the sign-in page', async ({
  page,
  scene: { project, owner },
}) => {
  await visit(page, '/');
  await page.context().clearCookies();
  const filter = page.getByRole('searchbox');
  await filter.fill('no such thing');
  await filter.press('Enter');
  await expect(page.getByText(SIGNED_OUT)).toBeVisible();
  await actAs(page, owner);
  await filter.press('Enter');
  await button(page, 'Clear filter').click();
  await expect(page.getByRole('link', { name: project.name })).toBeVisible();
  await expect(filter).toHaveValue('');
  await expect(filter).toBeFocused();

  await page.context().clearCookies();
  await page.getByRole('link', { name: project.name }).click();
  await expect(page.getByText('Your session has ended')).toBeVisible();
});

test('a token that was revoked in another tab keeps the edit, says why, and then shows as revoked', async ({
  page,
  scene: { root, project },
}) => {
  const { id } = await root.deployToken(project);
  await visit(page, `${project.web_url}/-/deploy_tokens/${id}`);
  await button(page, 'Edit').click();
  await page.getByLabel('Description').fill('Typed with care');
  await root.post('/deploy_token_inventory/revoke', { token_ids: [id] });
  await button(page, 'Save').click();
  await expect(page.getByRole('dialog').getByRole('alert')).toContainText('This token is revoked');
  await expect(page.getByLabel('Description')).toHaveValue('Typed with care');

  await button(page, 'Cancel').click();
  await expect(page.getByText('Whatever still tries it')).toBeVisible();
  await expect(page.locator('dt:text-is("Revoked") + dd time')).toBeVisible();
  await expect(button(page, 'Rotate')).toHaveCount(0);
  await expect(page.getByRole('heading', { level: 1 })).toBeFocused();
});

test('a slow page shows progress, and its form stays busy until it has come', async ({
  page,
  scene: { group },
}) => {
  let held;
  await visit(page, `/projects/new?namespace_id=${group.id}`);
  await page.route(/\/slow\?_rsc/, (route) => (held = route));
  await nameField(page).fill('slow');
  await button(page, 'Create project').click();
  await expect(page.getByRole('progressbar')).toBeVisible();
  await expect(button(page, 'Create project')).toBeDisabled();
  await held.continue();
  await expect(page.getByRole('heading', { level: 1 })).toHaveText('slow');
  await expect(page.getByRole('progressbar')).toHaveCount(0);

  await page.route(/project_members\?_rsc/, () => undefined);
  await link(page, 'Members').click();
  await expect(page.getByRole('progressbar')).toBeVisible();
});

test('deleting the last row of the last page leads to the page before, and keeps the keyboard in the list', async ({
  page,
  scene: { root, project },
}) => {
  for (let number = 10; number <= 30; number++)
    await root.create(`${project.api}/variables`, { key: `KEY_${number}`, value: 'x' });
  await visit(page, `${project.web_url}/-/settings/ci_cd`);
  await button(page, 'Next').press('Enter');
  await expect(row(page, 'KEY_30')).toBeVisible();
  await expect(button(page, 'Next')).toBeFocused();
  await button(page, 'Delete KEY_30').press('Enter');
  await button(page.getByRole('alertdialog', { name: 'Delete variable “KEY_30”?' }), 'Delete').press('Enter');
  await expect(row(page, 'KEY_10')).toBeVisible();
  await expect(page.getByRole('heading', { name: 'CI/CD variables 20' })).toBeFocused();
});

test('a form whose code cannot be fetched says so, and comes when the connection is back', async ({
  page,
  context,
  scene: { project },
}) => {
  await visit(page, panelUrl(project));
  await expect(page.getByText('Loading tokens…')).toHaveCount(0);
  await context.setOffline(true);
  await button(page, 'Add token').click();
  await expect(page.getByRole('listitem').filter({ hasText: OFFLINE })).toBeVisible();
  await context.setOffline(false);
  await expect(nameField(page)).toBeVisible({ timeout: 10_000 });
});
