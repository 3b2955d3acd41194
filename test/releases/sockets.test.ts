// A client and a server of which one is of an earlier release.

import { beforeEach, describe, expect, test, vi } from 'vitest';
import { codeOf, heardBy } from '../support/network.js';
import { loadBrowserFile, released, releasesSince } from '../support/releases.js';
import { createServer, pass, sentBy } from '../support/server.js';
import { counter, drain, upTo } from '../support/streams.mjs';

const filesOf = (release) => ({ ...released(release, 'busbar'), ...released(release, 'socket') });
const current = { ...loadBrowserFile('dist/busbar.min.js'), ...loadBrowserFile('dist/socket.min.js') };
const full = loadBrowserFile('dist/full.min.js');

/** Each way to pair this build with the releases since `first`: a title, the files of client and server, and the release. */
const pairsSince = (first) =>
  releasesSince(first).flatMap((release) => [
    [`a client of ${release}`, filesOf(release), current, release],
    [`a server of ${release}`, current, filesOf(release), release],
    [`full.js and a server of ${release}`, full, filesOf(release), release],
  ]);

beforeEach(() => void vi.useFakeTimers());

describe.each(pairsSince('0.2.0'))('with %s', (_, atClient, atServer, release) => {
  const serve = (options?) => createServer(options, { bus: new atServer.Bus(), accept: atServer.acceptSocket });
  const join = (server, options?) =>
    server.connect({ bus: new atClient.Bus(), start: atClient.linkSocket, ...options });

  test('events, long values and commands cross, and with 0.2.0 each as a single frame', async () => {
    const server = serve({ batch: true });
    const client = join(server);
    const [heard, values] = [heardBy(client.bus), [1, 2, 'x'.repeat(100_000)]];
    server.bus.handle('measure', (text) => text.length);
    const length = client.bus.send('measure', values[2]);
    await pass();
    for (const value of values) server.bus.trigger('news', value);
    await pass();
    const singleFrames = release === '0.2.0' ? 3 : 0;
    expect([await length, heard.length, sentBy(client.far, 'event').length]).toEqual([100_000, 3, singleFrames]);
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

describe.each(pairsSince('0.3.0'))('with %s', (_, atClient, atServer) => {
  const serve = (options?) => createServer(options, { bus: new atServer.Bus(), accept: atServer.acceptSocket });
  const connect = (server) => server.connect({ bus: new atClient.Bus(), start: atClient.linkSocket });

  test('a member hears its room and speaks in it, also after a drop, and another room is denied', async () => {
    const rooms = { 'chat.*': (room) => room === 'chat.42' && { incoming: ['typing'] } };
    const server = serve({ incoming: [], outgoing: [], rooms });
    const client = connect(server);
    const [atMember, atHost] = [heardBy(client.bus), heardBy(server.bus)];
    const joins = Promise.all(['chat.42', 'chat.7'].map((room) => codeOf(atClient.join(client.link, room).ready)));
    for (const round of [1, 2]) {
      await pass(5000);
      for (const room of ['chat.42', 'chat.7']) server.bus.trigger(`${room}.said`, round);
      await pass();
      client.bus.trigger('chat.42.typing', round);
      await pass();
      client.cut();
    }
    const inRoom = [1, 2].flatMap((round) => [
      ['chat.42.said', round],
      ['chat.42.typing', round],
    ]);
    expect([await joins, atMember, atHost.filter(([name]) => name !== 'chat.7.said')]).toEqual([
      [undefined, 'DENIED'],
      inRoom,
      inRoom,
    ]);
  });

  test('a stream that is longer than its buffer arrives whole', async () => {
    const server = serve();
    server.bus.handle('rows', counter().handler);
    const seen = drain(atClient.iterate(connect(server).bus, 'rows', 50, { buffer: 4 }));
    await pass(1000);
    expect(seen).toEqual({ items: upTo(50), end: 'done' });
  });
});

test('with a server of 0.2.0 a join is denied with the reason, and what followed it still goes', async () => {
  const older = filesOf('0.2.0');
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
