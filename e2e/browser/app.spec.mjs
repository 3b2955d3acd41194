// A Vite, React and TypeScript application that is installed from the tarball, with the recipes of docs/recipes.md.

import { execFileSync } from 'node:child_process';
import { cpSync, mkdtempSync, readFileSync, renameSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { expect, test as base } from '../support/fixtures.mjs';
import { freePort, start } from '../support/processes.mjs';
import { sampleFile } from '../support/samples.mjs';

const run = (cwd, command, ...args) => execFileSync(command, args, { cwd, encoding: 'utf8', stdio: 'pipe' }).trim();
const VITE = resolve('node_modules/vite/bin/vite.js');

/** Packing would build, and other tests are reading this dist/. So a copy without the scripts is packed. */
function pack(folder) {
  const manifest = JSON.parse(readFileSync('package.json', 'utf8'));
  cpSync('dist', join(folder, 'dist'), { recursive: true });
  writeFileSync(join(folder, 'package.json'), JSON.stringify({ ...manifest, scripts: {} }));
  return join(folder, run(folder, 'npm', 'pack', '--silent'));
}

const test = base.extend({
  async app({}, use) {
    const scratch = mkdtempSync(join(tmpdir(), 'busbar-app-'));
    const app = join(scratch, 'app');
    cpSync('e2e/app', app, { recursive: true });
    writeFileSync(join(app, 'package.json'), '{ "private": true, "type": "module" }');
    for (const file of ['greeting.ts', 'cart.test.ts']) writeFileSync(join(app, file), sampleFile(file));
    run(app, 'npm', 'install', '--no-audit', '--prefer-offline', pack(join(scratch, 'busbar')));
    // The tools and React are found one folder up.
    symlinkSync(resolve('node_modules'), join(scratch, 'node_modules'));
    await use(app);
    rmSync(scratch, { recursive: true });
  },
});

test.setTimeout(150_000);

const text = (selector) => document.querySelector(selector)?.textContent;

/** Uses a worker, a late component and a second tab, and gives the first tab. */
async function shop(open, origin) {
  const first = await open(origin);
  await first.expect(text, '#total').toBe('0');
  for (const button of ['#login', '#add', '#show']) await first.click(button);
  await first.expect(text, '#user').toBe('ada');
  const second = await open(origin);
  await second.expect(text, '#total').toBe('4');
  for (const button of ['#add', '#show']) await second.click(button);
  await second.expect(text, '#user').toBe('ada');
  await first.expect(text, '#total').toBe('8');
  return first;
}

test('it compiles, passes its unit tests, and works as a production build', async ({ app, host, open }) => {
  run(app, 'node', resolve('node_modules/typescript/bin/tsc'));
  expect(run(app, 'node', resolve('node_modules/vitest/vitest.mjs'), 'run', '--no-color')).toMatch(/Tests\s+2 passed/);
  run(app, 'node', VITE, 'build');
  await shop(open, await host(join(app, 'dist')));
});

test.describe('in development', () => {
  // Vite's client complains when its server stops.
  test.use({ expectedErrors: /WebSocket|ws:\/\/|ERR_CONNECTION_REFUSED/ });

  test('it works, and after a hot reload only the edited handler answers', async ({ app, open }) => {
    const port = await freePort();
    const origin = `http://127.0.0.1:${port}/`;
    const server = start('node', [VITE, '--host', '127.0.0.1', '--port', port], { cwd: app });
    try {
      await expect(() => fetch(origin)).toPass({ timeout: 30_000 });
      const tab = await shop(open, origin);
      const greetings = async () => (await tab.click('#greet'), tab.run(text, '#greetings'));
      await expect.poll(greetings).toBe('Hello,Hello');
      // In one step, or the watcher may read the file while it is empty.
      writeFileSync(join(app, '../edited'), sampleFile('greeting.ts').replace('Hello', 'Welcome'));
      renameSync(join(app, '../edited'), join(app, 'greeting.ts'));
      await expect.poll(greetings).toBe('Welcome,Welcome');
      // A whole reload would have hidden the late component again.
      expect(await tab.run(text, '#user')).toBe('ada');
    } finally {
      await server.stop();
    }
  });
});
