// Where a measurement runs: always in a process or a page that has run nothing else.

import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { build } from 'esbuild';
import { launch } from '../.ci/programs.mjs';
import { filesIn, serve } from '../demo/static-server.mjs';

function node() {
  return {
    title: `Node ${process.versions.node}`,
    run: async (module, job) =>
      JSON.parse(execFileSync(process.execPath, ['--expose-gc', 'bench/child.mjs', module, JSON.stringify(job)])),
    close() {},
  };
}

// Isolation gives a page a fine clock.
const headers = () => ({ 'cross-origin-opener-policy': 'same-origin', 'cross-origin-embedder-policy': 'require-corp' });

async function browser(name) {
  const folder = mkdtempSync(join(tmpdir(), 'busbar-bench-'));
  const entryPoints = [
    'measure',
    'round-trips',
    'paired-trips',
    'event-stream',
    'item-stream',
    'inspector',
    'round-trip-worker',
  ].map((module) => `bench/${module}.mjs`);
  await build({ entryPoints, outdir: folder, bundle: true, splitting: true, format: 'esm', external: ['node:*'] });
  writeFileSync(join(folder, 'index.html'), '<!doctype html><link rel="icon" href="data:,">');
  const [server, engine] = [await serve(filesIn(folder, '/'), { headers }), await launch(name)];
  return {
    title: `${name[0].toUpperCase()}${name.slice(1)} ${engine.version().split('.')[0]}`,
    async run(module, job) {
      const page = await engine.newPage();
      await page.goto(server.origin);
      const result = await page.evaluate(
        async ([url, job]) => (await import(url)).measure(job),
        [`/${module}.js`, job],
      );
      await page.close();
      return result;
    },
    async close() {
      await engine.close();
      server.close();
      rmSync(folder, { recursive: true });
    },
  };
}

export const openRealm = (name) => (name === 'node' ? node() : browser(name));
