import { defineConfig } from 'playwright/test';

const BROWSERS = ['firefox', 'chromium', 'webkit'];

/** A browser has one worker, and so starts only once. A title with @not-webkit needs what WebKit can't be made to do. */
const inBrowser = (name) => ({
  name,
  testDir: 'browser',
  workers: 1,
  grepInvert: [new RegExp(`@not-${name}`)],
  use: { engine: name },
});

/**
 * Runs some specs of a project again, with other kinds of link on the near side (a page or a client) and on the far
 * side. A title with a tag such as @full:hubs needs that feature of full links, and @full-near:hubs only on that side.
 */
const paired = (project, near, far, specs) => ({
  ...project,
  name: `${project.name}-${near}-${far}`,
  testMatch: specs.map((spec) => `${spec}.spec.mjs`),
  grepInvert: [
    ...(project.grepInvert ?? []),
    /@full:/,
    ...(near === 'direct' ? [/@full-near:/] : []),
    ...(far === 'direct' ? [/@full-far:/] : []),
  ],
  use: { ...project.use, near, far },
});

const node = { name: 'node', testDir: 'node' };

export default defineConfig({
  // Inside e2e/, so that what a test builds there finds the packages of e2e/ and of the root.
  outputDir: 'test-results',
  reporter: 'list',
  forbidOnly: Boolean(process.env.CI),
  // The three browsers run side by side, so that one works while another waits for a timer.
  workers: 3,
  timeout: 90_000,
  expect: { timeout: 15_000 },
  projects: [
    ...BROWSERS.map(inBrowser),
    ...BROWSERS.map(inBrowser).flatMap((project) => [
      paired(project, 'direct', 'direct', ['workers', 'frames', 'tabs', 'streams', 'failures', 'cache', 'socket']),
      paired(project, 'direct', 'full', ['workers', 'frames', 'tabs', 'streams']),
      paired(project, 'full', 'direct', ['workers', 'frames']),
    ]),
    { name: 'package', testDir: 'package', timeout: 600_000 },
    { name: 'extension', testDir: 'extension' },
    node,
    paired(node, 'direct', 'direct', ['worker-threads']),
    paired(node, 'full', 'direct', ['worker-threads']),
    paired(node, 'direct', 'full', ['worker-threads', 'streams', 'socket']),
  ],
});
