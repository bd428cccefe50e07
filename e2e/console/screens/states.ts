import { button, expect } from '../fixtures';

/** What the deploy-token panel goes through, loading and failing included. Each state starts from the one before. */
export function panelStates(page, text) {
  const submit = () => button(page, text.deployTokens.form.submit).click();
  const isAction = (route) => 'next-action' in route.request().headers();
  const held = [];
  const menu = button(page, text.shell.openMenu);
  return {
    async menu() {
      if (await menu.isVisible()) await menu.press('Enter');
      await expect(button(page, text.shell.signOut)).toBeVisible();
    },
    async search() {
      await page.keyboard.press('Escape');
      await page.keyboard.press('/');
      await expect(page.getByRole('option', { name: 'shop' }).first()).toBeVisible();
    },
    async 'search-without-matches'() {
      await page.keyboard.type('nothing like this');
      await expect(page.getByText(text.common.noMatches)).toBeVisible();
    },
    async 'form-with-errors'() {
      await page.keyboard.press('Escape');
      await button(page, text.tokens.add).click();
      await page.getByLabel('write_registry').check();
      await submit();
      await expect(page.getByText(text.problems.required)).toBeVisible();
    },
    async loading() {
      await page.getByLabel(text.tokens.name, { exact: true }).fill('ci');
      for (const scope of ['read_repository', 'read_registry', 'write_package_registry'])
        await page.getByLabel(scope, { exact: true }).check();
      await page.route('**/repository', (route) => (isAction(route) ? held.push(route) : route.continue()));
      await submit();
      await expect.poll(() => held.length).toBe(1);
    },
    async failing() {
      await held[0].abort();
      await page.route('**/repository', (route) => route.abort());
      await page.evaluate(() => window.dispatchEvent(new Event('visibilitychange')));
      await expect(page.getByText(text.tokens.loadFailed)).toBeVisible();
    },
    async reveal() {
      await page.unrouteAll();
      await submit();
      await button(page, text.reveal.done).click();
    },
    async 'signed-out'() {
      await button(page, text.reveal.closeAnyway).click();
      await expect(button(page, text.tokens.add)).toBeFocused();
      await page.context().clearCookies();
      await button(page, text.preferences.language).click();
      await page.getByRole('menuitemradio').first().click();
      await expect(page.locator('[data-sonner-toast][data-mounted=true]')).toHaveCSS('opacity', '1');
    },
  };
}
