// The set-ups of docs/endpoints.md for a sandboxed frame and a service worker, as they are written there.

import { copyFileSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { launch } from '../../.ci/programs.mjs';
import { expect, test as base } from '../support/fixtures.mjs';
import { sampleFile } from '../support/samples.mjs';

const test = base.extend({
  async site({ host }, use, { outputDir }) {
    mkdirSync(outputDir, { recursive: true });
    copyFileSync('dist/busbar.min.js', join(outputDir, 'busbar.min.js'));
    for (const file of ['host.js', 'plugin.html', 'page.js', 'service.js'])
      writeFileSync(join(outputDir, file), sampleFile(file));
    writeFileSync(
      join(outputDir, 'next-service.js'),
      `${sampleFile('service.js')}\nBusbar.globalBus().handle('cache.version', () => 2);\nskipWaiting();`,
    );
    await use(await host(outputDir));
  },

  async tab({ open, site }, use) {
    const tab = await open(`${site}/empty.html`);
    await tab.load('/busbar.min.js');
    await use(tab);
  },
});

test('a sandboxed frame serves a command through a port', async ({ tab }) => {
  await tab.load('/host.js');
  expect(await tab.run(() => Busbar.globalBus().send('plugin.name'))).toBe('charts');
});

test('a service worker serves a command through a port, and is itself refused', async ({ tab }) => {
  await tab.load('/page.js');
  expect(await tab.run(() => Busbar.globalBus().send('cache.names'))).toEqual([]);
  const linkItself = async () => Busbar.link(new Busbar.Bus(), (await navigator.serviceWorker.ready).active);
  await expect(tab.run(linkItself)).rejects.toThrow('post it a MessagePort');
});

/** Runs in the page. A command that is lost gives CLOSED, and never TIMEOUT. */
const askForNames = () =>
  Busbar.globalBus()
    .send('cache.names', 0, { timeout: 10_000 })
    .catch(({ code }) => code);

/** Runs in the page. It resolves when the link next finds its service worker's lock held, from when on it can miss it. */
const lockIsSeen = () =>
  new Promise((resolve) => {
    const query = navigator.locks.query.bind(navigator.locks);
    navigator.locks.query = async () => {
      const snapshot = await query();
      if (snapshot.held.length) resolve();
      return snapshot;
    };
  });

test('a link that owns its port notices that a new version has ended its service worker, and links to that', async ({
  tab,
}) => {
  await tab.load('/page.js');
  expect(await tab.run(askForNames)).toEqual([]);
  await tab.run(lockIsSeen);
  await tab.run(async () => {
    const { active } = await navigator.serviceWorker.ready;
    const ended = new Promise((resolve) => (active.onstatechange = () => active.state === 'redundant' && resolve()));
    await Promise.all([navigator.serviceWorker.register('next-service.js'), ended]);
  });
  expect([[], 'CLOSED']).toContainEqual(await tab.run(askForNames));
  await tab
    .expect(() =>
      Busbar.globalBus()
        .send('cache.version')
        .catch(({ code }) => code),
    )
    .toBe(2);
});

// Of the three browsers, only Chromium can be told to stop a service worker, so every project runs this one there.
test('a link that owns its port notices that Chromium has stopped its service worker, and starts it again', async ({
  site,
}) => {
  const browser = await launch('chromium');
  const page = await browser.newPage();
  await page.goto(`${site}/empty.html`);
  for (const url of ['/busbar.min.js', '/page.js']) await page.addScriptTag({ url });
  const devTools = await page.context().newCDPSession(page);
  await devTools.send('ServiceWorker.enable');
  const outcomes = [await page.evaluate(askForNames)];
  await page.evaluate(lockIsSeen);
  await devTools.send('ServiceWorker.stopAllWorkers');
  outcomes.push(await page.evaluate(askForNames), await page.evaluate(askForNames));
  await browser.close();
  expect([outcomes[0], outcomes[2]]).toEqual([[], []]);
  expect([[], 'CLOSED']).toContainEqual(outcomes[1]);
});
