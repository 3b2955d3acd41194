import { spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { get } from 'node:http';
import { WebSocket } from 'ws';
import { expect, test } from '../support/fixtures.mjs';

/** Unlike fetch, this sends the path as it is. */
async function statusOf(demo, path) {
  const [response] = await once(get(demo, { path }), 'response');
  return response.resume().statusCode;
}

test('the server serves the demo and the files that it needs, and nothing else', async ({ demo }) => {
  for (const path of ['/', '/?a=1', '/parts/store.js', '/dist/busbar.min.js', '/vendor/require.js'])
    expect(await statusOf(demo, path), path).toBe(200);
  const others = [
    '/server.mjs',
    '/package.json',
    '/../package.json',
    '/%2e%2e/package.json',
    '/dist/cjs/busbar.js',
    '/parts/',
    '/%',
    '/__proto__',
  ];
  for (const path of others) expect(await statusOf(demo, path), path).toBe(404);
});

test('a PORT that is taken or no number gets a clear error', ({ demo }) => {
  const { port } = new URL(demo);
  const start = (PORT) => spawnSync(process.execPath, ['demo/server.mjs'], { env: { PORT }, encoding: 'utf8' });
  expect(start(port)).toMatchObject({ status: 1, stderr: `Port ${port} is in use. Choose another with PORT.\n` });
  expect(start('http')).toMatchObject({ status: 1, stderr: 'PORT must be a number from 0 to 65535, not "http"\n' });
});

test("another site's page can't keep a socket to the demo", async ({ demo }) => {
  const socket = new WebSocket(`${demo.replace('http', 'ws')}bus`, { origin: 'https://other.example.com' });
  expect((await once(socket, 'close'))[0]).toBe(1008);
});
