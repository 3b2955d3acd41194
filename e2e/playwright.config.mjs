import { defineConfig } from 'playwright/test';

export default defineConfig({
  outputDir: '../test-results',
  reporter: 'list',
  forbidOnly: Boolean(process.env.CI),
  workers: 2,
  timeout: 60_000,
  expect: { timeout: 15_000 },
  projects: [
    { name: 'package', testDir: 'package', timeout: 600_000 },
    { name: 'node', testDir: 'node' },
    ...['chromium', 'firefox', 'webkit'].map((name) => ({ name, testDir: 'browser' })),
  ],
});
