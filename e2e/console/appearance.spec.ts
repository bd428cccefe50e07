import { daysFromNow } from '../support/api';
import { button, expect, expectAccessible, panelUrl, test, visit } from './fixtures';

test('the language and the theme can be switched, and stay', async ({ page, scene: { project } }) => {
  const background = () => page.evaluate(() => getComputedStyle(document.body).backgroundColor);
  await visit(page, panelUrl(project));
  const light = await background();
  await button(page, 'Theme').click();
  await expectAccessible(page);
  await page.getByRole('menuitemradio', { name: 'Dark' }).click();
  await button(page, 'Language').click();
  await page.getByRole('menuitemradio', { name: '한국어' }).click();
  await expect(button(page, '토큰 추가')).toBeVisible();

  await page.reload();
  await expect(page.locator('html')).toHaveAttribute('lang', 'ko');
  for (const words of ['배포 토큰', '활성 배포 토큰', '설정', '리포지터리', '검색 또는 이동'])
    await expect(page.getByText(words).first()).toBeVisible();
  expect(await background()).not.toBe(light);
});

test('the table of tokens fits at every width', async ({ page, scene: { root, project } }) => {
  await root.deployToken(project, {
    name: 'ci',
    scopes: ['write_package_registry'],
    expires_at: daysFromNow(3),
  });
  await visit(page, panelUrl(project));
  for (const width of [840, 1024, 1090, 1280]) {
    await page.setViewportSize({ width, height: 900 });
    await expect(button(page, 'Revoke ci')).toBeInViewport({ ratio: 1 });
  }
});

test('at phone width the sidebar is a drawer', async ({ page, scene: { project } }) => {
  await page.setViewportSize({ width: 390, height: 844 });
  await visit(page, project.web_url);
  await button(page, 'Open navigation').click();
  await expectAccessible(page);
  await page.getByRole('link', { name: 'Repository' }).click();
  await expect(button(page, 'Add token')).toBeVisible();
});
