// What a browser scenario can ask for: tabs, three origins that serve the test pages, and the demo.

import * as full from 'busbar';
import * as direct from 'busbar/direct';
import * as socket from 'busbar/socket';
import { test as base, expect } from 'playwright/test';
import { locate } from '../../.ci/programs.mjs';
import { browserFiles, filesIn, serve } from '../../demo/static-server.mjs';
import { bundleNatsClient, natsFixture } from './nats.mjs';
import { startPlaywright } from './playwright-driver.mjs';
import { freePort, start } from './processes.mjs';
import { serverFixture } from './socket-server.mjs';
import { createTabPool } from './tab-pool.mjs';
import { createTab } from './tab.mjs';
import { startWebDriver } from './webdriver.mjs';

const VENDOR = {
  '/vendor/require.js': 'node_modules/requirejs/require.js',
  // Where the README's samples expect to find them.
  '/require.js': 'node_modules/requirejs/require.js',
  '/busbar.min.js': 'dist/busbar.min.js',
  '/core.min.js': 'dist/core.min.js',
  '/vendor/curl.js': 'e2e/node_modules/curl-amd/dist/curl/curl.js',
  '/vendor/almond.js': 'e2e/node_modules/almond/almond.js',
  '/vendor/raphael.js': 'e2e/node_modules/raphael/raphael.no-deps.js',
};

/** Where each kind of link comes from. */
export const IMPORTS = { full: 'busbar', direct: 'busbar/direct' };
const SCRIPTS = { full: 'dist/busbar.min.js', direct: 'dist/direct.min.js' };
/** Each sets the global `BusbarSocket`. */
const SOCKET_SCRIPTS = { full: 'dist/socket.min.js', direct: 'e2e/pages/direct-socket.js' };

const POLICIES = {
  '/csp.html': "script-src 'self'",
  '/strict.html': "default-src 'self'; require-trusted-types-for 'script'; trusted-types 'none'",
};
const headers = (path) => (path in POLICIES ? { 'content-security-policy': POLICIES[path] } : {});

const perWorker = (fixture) => [fixture, { scope: 'worker' }];
const option = (value) => [value, { scope: 'worker', option: true }];

export { expect };

export const test = base.extend({
  // A project of playwright.config.mjs sets these: its browser, and the kind of link on each side.
  engine: option(undefined),
  near: option('full'),
  far: option('full'),

  /** The near side's functions, for a scenario in Node. */
  library: ({ near }, use) => use(near === 'direct' ? direct : { ...full, ...socket }),

  tabPool: perWorker(async ({ engine }, use) => {
    const driverPath = engine === 'webkit' && locate('webkit');
    const session = await (driverPath ? startWebDriver(driverPath) : startPlaywright(engine));
    const blank = await serve({ '/index.html': 'e2e/pages/empty.html' });
    await use(createTabPool(session, blank.origin));
    await session.stop();
    blank.close();
  }),

  testFiles: perWorker(({ near, far }, use, { project, workerIndex }) =>
    use({
      ...filesIn('e2e/pages', '/'),
      ...browserFiles(),
      ...VENDOR,
      '/near.js': SCRIPTS[near],
      '/far.js': SCRIPTS[far],
      '/near-socket.js': SOCKET_SCRIPTS[near],
      '/vendor/nats.js': bundleNatsClient(project.outputDir, workerIndex),
    }),
  ),

  origins: async ({ testFiles }, use) => {
    const servers = await Promise.all([1, 2, 3].map(async () => serve(testFiles, { headers, port: await freePort() })));
    await use(servers.map(({ origin }) => origin));
    for (const server of servers) server.close();
  },

  /** Its server holds the tasks, so each test has its own. */
  demo: async ({}, use) => {
    const server = start(process.execPath, ['demo/server.mjs'], { env: { ...process.env, PORT: await freePort() } });
    await expect.poll(server.output).toMatch(/http:\/\/127\.0\.0\.1:\d+\//);
    await use(server.output().match(/http\S+/)[0]);
    await server.stop();
  },

  nats: natsFixture,
  serve: serverFixture,

  /** Serves a folder that a test has built, beside the test pages, and gives its origin. */
  host: async ({}, use) => {
    const servers = [];
    await use(async (folder) => {
      const files = { ...filesIn('e2e/pages', '/'), ...VENDOR, ...filesIn(folder, '/') };
      servers.push(await serve(files, { port: await freePort() }));
      return servers.at(-1).origin;
    });
    for (const server of servers) server.close();
  },

  /** Matches the console errors that a scenario brings about on purpose. */
  expectedErrors: [undefined, { option: true }],

  /** Opens a tab at a path or URL. An uncaught error or a console error in any tab fails the test. */
  open: async ({ tabPool, origins, expectedErrors }, use) => {
    await use(async (path) => {
      const tab = createTab(await tabPool.lend(), origins[0]);
      await tab.goto(path);
      return tab;
    });
    const errors = await tabPool.takeBack();
    expect(errors.filter((error) => !expectedErrors?.test(error))).toEqual([]);
  },
});
