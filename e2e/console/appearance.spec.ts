import en from '../../messages/en.json' with { type: 'json' };
import ko from '../../messages/ko.json' with { type: 'json' };
import { admin, daysFromNow } from '../support/api';
import { actAs, button, expect, expectAccessible, panelUrl, test, visit } from './fixtures';

const LOOKS = [
  { locale: 'en-US', colorScheme: 'light', viewport: { width: 1440, height: 900 } },
  { locale: 'ko-KR', colorScheme: 'dark', viewport: { width: 390, height: 844 } },
];

const LONG = 'W'.repeat(200);

for (const look of LOOKS) {
  const text = look.locale === 'ko-KR' ? ko : en;

  test.describe(`${look.locale}, ${look.colorScheme}, ${look.viewport.width} wide`, () => {
    test.use(look);

    test('every page is accessible and fits, with very long names', async ({ page }) => {
      const root = admin();
      const group = await root.group(await root.group(), { name: LONG, path: LONG, description: LONG });
      const project = await root.project(group, { name: LONG });
      const empty = await root.project(group, { initialize_with_readme: false });
      await visit(page, '/users/sign_in');
      await expectAccessible(page);
      await actAs(page, await root.user({ admin: true, name: LONG }));

      const pages = [
        '/',
        '/dashboard/groups',
        '/groups/new',
        `/projects/new?namespace_id=${group.id}`,
        '/admin/users',
        '/no/such/page',
        '/-/user_settings/password',
        '/-/user_settings/personal_access_tokens',
        group.web_url,
        `${group.web_url}/-/group_members`,
        project.web_url,
        empty.web_url,
        `${project.web_url}/-/settings/general`,
        `${project.web_url}/-/settings/ci_cd`,
        '/admin/application_settings',
        `${group.web_url}/-/deploy_tokens`,
        `${group.web_url}/-/audit_events`,
        `${project.web_url}/-/deploy_tokens/${(await root.deployToken(project, { name: LONG, description: LONG })).id}`,
      ];
      for (const url of pages) {
        await visit(page, url);
        await expectAccessible(page);
      }
    });

    test('the panel is accessible and fits in every state', async ({ page, scene: { root, group } }) => {
      await root.project(group);
      await root.deployToken(group, { name: LONG, username: LONG, expires_at: daysFromNow(3) });
      await visit(page, panelUrl(group));
      const states = [
        () => page.getByRole('button', { name: LONG }).click(),
        () => page.keyboard.press('Escape'),
        () =>
          page.keyboard
            .press('/')
            .then(() => expect(page.getByRole('option', { name: group.name }).first()).toBeVisible()),
        () =>
          page.keyboard
            .type('nothing like this')
            .then(() => expect(page.getByText(text.common.noMatches)).toBeVisible()),
        async () => {
          await page.keyboard.press('Escape');
          await button(page, text.tokens.add).click();
          await page.getByLabel('write_registry').check();
          await button(page, text.deployTokens.form.submit).click();
          await expect(page.getByText(text.problems.required)).toBeVisible();
        },
        async () => {
          await page.getByLabel(text.tokens.name, { exact: true }).fill('ci');
          await page.getByLabel('read_repository').check();
          await button(page, text.deployTokens.form.submit).click();
          await button(page, text.reveal.done).click();
        },
      ];
      for (const enter of states) {
        await enter();
        await expectAccessible(page);
      }
    });
  });
}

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
