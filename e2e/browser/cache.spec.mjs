// The real back/forward cache, which automation turns off unless it is told otherwise. The pages leave and return by
// themselves and write down what they saw, as a driver loses track of a page that is restored.

import { launch } from '../../.ci/programs.mjs';
import { expect, test as base } from '../support/fixtures.mjs';

const CACHING = {
  chromium: { ignoreDefaultArgs: ['--disable-back-forward-cache'] },
  firefox: { firefoxUserPrefs: { 'fission.bfcacheInParent': true, 'browser.sessionhistory.max_total_viewers': 8 } },
};

/** A browser with the cache turned on. WebKit needs none, because WebDriver leaves its cache alone. */
let browser;

const KEEPS_A_LEADER = { chromium: true, firefox: false, webkit: true };

const test = base.extend({
  /** Starts a tab on cache.html with `uses`, beside another that stays, and gives what the first reports once it is back. */
  async journey({ open, origins }, use) {
    const context = await browser?.newContext();
    const visit = async (path) => {
      if (!context) return open(path);
      const page = await context.newPage();
      await page.goto(origins[0] + path);
      return { run: (script) => page.evaluate(script) };
    };
    await use(async (uses) => {
      const witness = await visit(`/cache.html?witness&uses=${uses}`);
      await visit(`/cache.html?uses=${uses}`);
      await expect.poll(() => witness.run(() => localStorage.report), { timeout: 30_000 }).toBeTruthy();
      return JSON.parse(await witness.run(() => localStorage.report));
    });
    await context?.close();
  },
});

test.beforeAll(async ({ engine }) => (browser = CACHING[engine] && (await launch(engine, CACHING[engine]))));
test.afterAll(() => browser?.close());

test('a page with a worker and an owned channel comes back from the cache, past another such page, and is linked again', async ({
  journey,
}) => {
  expect(await journey('worker,channel')).toMatchObject({ persisted: true, worker: 'w', channel: 'pong' });
});

test('an owned transport that dies while its page is in the cache is made again', async ({ journey }) => {
  expect(await journey('custom')).toEqual({ persisted: true, custom: 'answered' });
});

test('a leader that leaves lets another lead, and asks again when it is back @full:locks', async ({ journey }, {
  project,
}) => {
  // docs/state.md says which engines keep such a page in the cache.
  expect(await journey('lead')).toEqual({ persisted: KEEPS_A_LEADER[project.name], lead: [true, true] });
});

test('a page with a shared socket is in its room again when it is back @full:shareSocket', async ({ journey, serve }, {
  project,
}) => {
  const { url } = await serve({ peer: 'ada', rooms: { 'chat.*': () => true } });
  const persisted = KEEPS_A_LEADER[project.name];
  expect(await journey(`shared&server=${url}`)).toEqual({ persisted, shared: ['ada', persisted ? 2 : 1] });
});
