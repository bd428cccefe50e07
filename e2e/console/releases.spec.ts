import { artifact, pullsWhole, releaseScene } from '../releases/scene';
import { LEVELS } from '../support/api';
import { actAs, button, expect, expectAccessible, link, row, test, visit } from './fixtures';

const dialog = (page) => page.locator('[role=dialog], [role=alertdialog]');

async function picture(page, name) {
  await expectAccessible(page, '[role=alertdialog]');
  if (process.env.SCREENSHOTS) await page.screenshot({ path: `${process.env.SCREENSHOTS}/${name}.png` });
}

test('a release is protected, retention is previewed and asks again, and what it removed comes back', async ({
  page,
}) => {
  const { root, group, project, registry, deleter, age } = await releaseScene();
  await actAs(page, await root.member(group, 'owner'));
  await visit(page, `${project.web_url}/-/settings/repository#js-protected-tags-settings`);
  await button(page, 'Protect a tag').click();
  await dialog(page).getByLabel('Name').fill('v*');
  await button(dialog(page), 'Protect a tag').click();
  await expect(row(page, 'v*')).toContainText('Maintainers and above');

  const old = await registry.push(artifact(), 'pr-1');
  await age(100);
  await link(page, 'Packages and registries').click();
  await page.getByLabel('Immutable image tags').fill('v*');
  await button(page, 'Save release policy').click();
  await expect
    .poll(async () => (await root.get(`${project.api}/release_policy`)).body.immutable_image_tags)
    .toEqual(['v*']);

  const review = () => button(page, 'Preview and save').first().click();
  await page.getByLabel('Remove old images').check();
  await page.getByLabel('Remove tags that match').fill('*');
  await review();
  await expect(page.getByText('write .* and not *')).toBeVisible();
  await page.getByLabel('Remove tags that match').fill('.*');
  await page.getByLabel('Keep the newest').first().fill('0');
  await review();
  await expect(dialog(page)).toContainText('It would remove 1 item, and free');
  await expect(button(page, 'Save rule')).toBeDisabled();
  await picture(page, 'retention-preview');
  await page.getByLabel('Yes, remove every version').check();
  await button(page, 'Save rule').click();
  await button(page, 'Run now').click();
  await button(dialog(page), 'Run now').click();
  await expect(page.getByText('Moved 1 item to the trash.')).toBeVisible();

  await link(page, 'Trash').click();
  await row(page, 'Retention rule').getByRole('button', { name: 'Restore' }).click();
  await button(dialog(page), 'Restore').click();
  await expect(page.getByText('The trash is empty')).toBeVisible();
  await registry.push(artifact(), 'pr-1');
  await link(page, 'Container registry').click();
  await link(page.getByRole('table'), project.path).click();
  await link(page, 'pr-1').click();
  await page.getByRole('button', { name: 'Point pr-1 back' }).first().click();
  await button(dialog(page), 'Point back').click();
  await expect.poll(() => pullsWhole(deleter, old, 'pr-1')).toBe(true);
});

test('a project is transferred after a look at the tokens, deleted, and restored', async ({
  page,
  scene: { root, group, project, owner },
}) => {
  const target = await root.group();
  await root.create(`${target.api}/members`, { user_id: owner.id, access_level: LEVELS.owner });
  await root.deployToken(group, { name: 'old-cluster' });
  await visit(page, `${project.web_url}/-/settings/general`);
  await page.getByLabel('New group').click();
  await page.getByRole('option', { name: target.name }).click();
  await button(page, 'Review transfer').click();
  await expect(dialog(page)).toContainText(/1 deploy token loses access\s*old-cluster/);
  await picture(page, 'transfer-preview');
  await button(dialog(page), 'Transfer project').click();
  await page.waitForURL(`**/${target.path}/${project.path}`);

  await root.delete(project.api);
  await visit(page, '/dashboard/deleted');
  await button(page, `Restore ${project.name}`).click();
  await button(dialog(page), 'Restore').click();
  await expect(page.getByText('Nothing was deleted recently')).toBeVisible();
  expect((await root.get(project.api)).body.namespace.id).toBe(target.id);
});
