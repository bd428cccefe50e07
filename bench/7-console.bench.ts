import { chromium } from '@playwright/test';
import { findChromium } from '../e2e/system-packages.mjs';
import { afterAll, beforeAll, expect, it } from 'vitest';
import playwright from '../playwright.config';
import { query } from '../e2e/support/database';
import { signIn } from '../e2e/support/session';
import { projectScene, startGatepass } from './support/gatepass';
import { load } from './support/load';
import { alternate, compare, median, state, timed } from './support/report';
import { sized } from './support/size';

let server, scene, cookie, settingsUrl;
beforeAll(async () => {
  server = await startGatepass();
  scene = await projectScene(server);
  ({ cookie } = await signIn('root', server.rootPassword, server));
  settingsUrl = `${scene.project.web_url}/-/settings/repository#js-deploy-tokens`;
  await addTokens(`id = ${scene.project.id}`, sized(1000, 30));
});
afterAll(() => server.stop());

async function addTokens(holders, each) {
  const insert = `
    INSERT INTO deploy_tokens (holder_id, name, scopes, secret_hash, last_four, expires_at, last_used_at)
    SELECT id, 'machine-' || id || '-' || n, ARRAY[CASE WHEN n % 3 = 0 THEN 'read_registry' ELSE 'read_repository' END],
      md5(id || ' ' || n), 'abcd', CASE WHEN n % 2 = 0 THEN now() + n * interval '3 days' END,
      CASE WHEN n % 5 > 0 THEN now() - n * interval '2 days' END
    FROM namespaces, generate_series(1, ${each}) n WHERE ${holders}`;
  for (const statement of [insert, 'ANALYZE']) await query(statement, [], server);
}

async function timePages(url, count, expected) {
  const times = [];
  while (times.length < sized(count, 1))
    times.push(
      await timed(async () =>
        expect(await (await fetch(url, { headers: { cookie } })).text()).toMatch(expected),
      ),
    );
  return times;
}

/** In the page: notes the frame after the one that first has a token's row. */
function watchForRows() {
  const look = () => {
    const row = document.querySelector('tbody tr');
    if (row?.checkVisibility() && row.textContent.includes('machine-'))
      requestAnimationFrame(() => (window.paintedAt = performance.now()));
    else requestAnimationFrame(look);
  };
  look();
}

it('paints the settings page with 1,000 tokens, with an empty cache', async () => {
  const browser = await chromium.launch({ ...playwright.use.launchOptions, executablePath: findChromium() });
  async function open() {
    const context = await browser.newContext({ viewport: playwright.use.viewport });
    const [name, value] = cookie.split('=');
    await context.addCookies([{ name, value, url: server.url }]);
    await context.addInitScript(watchForRows);
    const page = await context.newPage();
    await page.goto(settingsUrl);
    const painted = await (await page.waitForFunction(() => window.paintedAt)).jsonValue();
    const scripts = await page.evaluate(() =>
      performance
        .getEntriesByType('resource')
        .filter(({ name }) => name.endsWith('.js'))
        .map((entry) => entry.toJSON()),
    );
    const kilobytes = (size) => scripts.reduce((total, script) => total + script[size], 0) / 1024;
    await context.close();
    return { painted, sent: kilobytes('encodedBodySize'), unpacked: kilobytes('decodedBodySize') };
  }
  const { settings } = await alternate({ settings: open }).finally(() => browser.close());
  state('Settings page with 1,000 tokens, rows painted, ms', settings.painted);
  state('Its JavaScript as sent, KB', [median(settings.sent)]);
  state('Its JavaScript unpacked, KB', [median(settings.unpacked)]);
});

it('answers during the manifest load', async () => {
  const page = async () => ({ time: median(await timePages(settingsUrl, 9, /js-deploy-tokens/)) });
  async function underLoad() {
    let isLoaded = true;
    const loading = load({ ...scene.manifestLoad, seconds: 6 }).finally(() => (isLoaded = false));
    const times = [];
    while (isLoaded) times.push(...(await timePages(settingsUrl, 1, /js-deploy-tokens/)));
    await loading;
    return { time: median(times) };
  }
  const { loaded, quiet } = await alternate({ loaded: underLoad, quiet: page });
  compare('That page from the server during the manifest load, ms', loaded.time, 'no load', quiet.time);
});

it('pages through an inventory of 100,000 tokens', async () => {
  await query(
    `INSERT INTO namespaces (kind, parent_id, ancestor_ids, name, path, full_name, full_path, path_key, storage_key)
     SELECT 'project', id, ARRAY[id], 'p' || n, 'p' || n, 'p' || n, path || '/p' || n, path || '/p' || n, gen_random_uuid()
     FROM namespaces, generate_series(1, ${sized(1000, 2)}) n WHERE id = $1`,
    [scene.group.id],
    server,
  );
  await addTokens(`kind = 'project' AND id <> ${scene.project.id}`, 100);
  const medians = [];
  for (const url of [`${scene.group.web_url}/-/deploy_tokens`, `${server.url}/admin/deploy_tokens`]) {
    for (const filter of [
      '',
      'state=expiring',
      'state=idle',
      'state=never_used',
      'scope=read_registry',
      `search=machine-${sized(777, 3)}-`,
      `page=${sized(5000, 2)}`,
    ])
      medians.push(median(await timePages(`${url}?${filter}`, 9, />machine-\d+-\d+</)));
  }
  state('An inventory page among 100,000 tokens, over 14 filters, ms', medians);
});
