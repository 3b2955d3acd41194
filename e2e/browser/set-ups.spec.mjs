// The set-ups of docs/endpoints.md for a sandboxed frame and a service worker, as they are written there.

import { copyFileSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test as base } from '../support/fixtures.mjs';
import { sampleFile } from '../support/samples.mjs';

const test = base.extend({
  async tab({ open, host }, use, { outputDir }) {
    mkdirSync(outputDir, { recursive: true });
    copyFileSync('dist/busbar.min.js', join(outputDir, 'busbar.min.js'));
    for (const file of ['host.js', 'plugin.html', 'page.js', 'service.js'])
      writeFileSync(join(outputDir, file), sampleFile(file));
    const tab = await open(`${await host(outputDir)}/empty.html`);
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
