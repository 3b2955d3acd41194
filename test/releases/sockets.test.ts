// A client and a server of which one is of 0.2.0.

import { beforeEach, describe, expect, test, vi } from 'vitest';
import { heardBy } from '../support/network.js';
import { loadBrowserFile, released } from '../support/releases.js';
import { createServer, pass, sentBy } from '../support/server.js';

const older = { ...released('0.2.0', 'busbar'), ...released('0.2.0', 'socket') };
const current = { ...loadBrowserFile('dist/busbar.min.js'), ...loadBrowserFile('dist/socket.min.js') };

beforeEach(() => void vi.useFakeTimers());

describe.each([
  ['a client', older, current],
  ['a server', current, older],
])('with %s of 0.2.0', (_, atClient, atServer) => {
  const serve = (options?) => createServer(options, { bus: new atServer.Bus(), accept: atServer.acceptSocket });
  const join = (server, options?) =>
    server.connect({ bus: new atClient.Bus(), start: atClient.linkSocket, ...options });

  test('events, long values and commands cross, each as a single frame', async () => {
    const server = serve({ batch: true });
    const client = join(server);
    const [heard, values] = [heardBy(client.bus), [1, 2, 'x'.repeat(100_000)]];
    server.bus.handle('measure', (text) => text.length);
    const length = client.bus.send('measure', values[2]);
    await pass();
    for (const value of values) server.bus.trigger('news', value);
    await pass();
    expect([await length, heard.length, sentBy(client.far, 'event').length]).toEqual([100_000, 3, 3]);
  });

  test('a latecomer gets a value that only another client holds', async () => {
    const server = serve();
    atClient.retain(join(server).bus, 'topic').set('tea');
    await pass(2000);
    const topic = atClient.retain(join(server).bus, 'topic');
    await pass();
    expect(topic.get()).toBe('tea');
  });

  test('a server gets a value that goes one way, if its incoming names it', async () => {
    const [server, bus] = [serve({ incoming: ['draft'], outgoing: [] }), new atClient.Bus()];
    const draft = atServer.retain(server.bus, 'draft');
    atClient.retain(bus, 'draft').set('text');
    join(server, { bus, incoming: [] });
    await pass();
    expect(draft.get()).toBe('text');
  });

  test('a client that reads many events slowly is not dropped', async () => {
    const server = serve();
    const client = join(server, { line: { bytesPerSecond: 20_000 } });
    const heard = heardBy(client.bus);
    await pass(1000);
    for (let count = 0; count < 900; count++) server.bus.trigger('load', 'x'.repeat(1000));
    await pass(90_000);
    expect([heard.length, client.statuses]).toEqual([900, ['open']]);
  });
});

test('with a server of 0.2.0 a join is denied with the reason, and what followed it still goes', async () => {
  const server = createServer({}, { bus: new older.Bus(), accept: older.acceptSocket });
  const [heard, { bus, link }] = [
    heardBy(server.bus),
    server.connect({ bus: new current.Bus(), start: current.linkSocket }),
  ];
  const { ready } = current.join(link, 'chat.42');
  bus.trigger('note');
  await pass();
  await expect(ready).rejects.toMatchObject({ code: 'DENIED', message: expect.stringContaining('0.3.0 or later') });
  expect(heard).toEqual([['note']]);
});
