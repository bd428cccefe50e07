import { packageClient, workplace, WRITE } from '../support/packages';
import {
  actAs,
  button,
  expect,
  expectAccessible,
  fillTokenForm,
  link,
  panelUrl,
  shown,
  test,
  visit,
} from './fixtures';

test('packages are found, shown with their publisher and install command, and deleted', async ({
  page,
  scene: { root, group, project, owner },
}) => {
  const token = await root.deployToken(project, { name: 'release-job', scopes: WRITE });
  const rows = (name) => page.getByRole('table', { name }).locator('tbody tr');
  const confirm = () => button(page.getByRole('alertdialog'), 'Delete').click();
  await visit(page, group.web_url);
  await link(page, 'Package registry').click();
  await expect(page.getByText('No packages yet')).toBeVisible();

  await packageClient(project, owner).publish('npm', 'widget', '1.0.0');
  await packageClient(project, token).publish('generic', 'tools', '1');
  for (const file of ['a.txt', 'b.txt'])
    await packageClient(project, token).send('PUT', `generic/tools/2/${file}`, file);
  await visit(page, page.url());
  await expect(rows('Packages')).toHaveText([
    /tools.*2Genericrelease-job/,
    /tools/,
    new RegExp(`widget.*1.0.0latestnpm@${owner.username}`),
  ]);
  await expectAccessible(page);
  await page.getByRole('searchbox').fill('TOOL');
  await page.keyboard.press('Enter');
  await expect(rows('Packages')).toHaveCount(2);

  await link(page, 'tools').first().click();
  await expect(rows('Versions')).toHaveCount(2);
  await expectAccessible(page);
  expect(
    await workplace().run(`TOKEN=${token.token}; ${await shown(page, 'Install')} --silent; cat a.txt`),
  ).toBe('a.txt');
  await button(page, 'Delete b.txt').click();
  await confirm();
  await expect(rows('Files')).toHaveText([/a.txt/]);
  await button(page, 'Delete tools 2').click();
  await confirm();
  await expect(rows('Packages')).toHaveCount(2);
  await expect(page).toHaveURL(`${project.web_url}/-/packages`);

  await actAs(page, await root.member(project, 'developer'));
  await visit(page, page.url());
  await expect(page.getByRole('button', { name: /^Delete/ })).toHaveCount(0);
});

test('the reveal dialog has a set-up for each format, and publishing only with the write scope', async ({
  page,
  scene: { group },
}) => {
  await visit(page, panelUrl(group));
  await fillTokenForm(page, 'builds', ['read_package_registry']);
  await button(page, 'Create deploy token').click();
  await expect(page.getByRole('tab')).toHaveText([
    'NuGet',
    'npm',
    'PyPI',
    'Maven',
    'Helm',
    'Generic',
    'Files',
  ]);
  expect(await shown(page, 'Set up')).toContain(`/groups/${group.id}/-/packages/nuget/index.json`);
  await expect(page.getByRole('group', { name: 'Publish' })).toHaveCount(0);
  await expectAccessible(page);
});
