import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { runInThisContext } from 'node:vm';
import * as Busbar from 'busbar';
import { linkNats } from 'busbar/nats';
import { WebSocket } from 'ws';
import { expect, test as base } from '../support/fixtures.mjs';
import { freePort, start } from '../support/processes.mjs';
import { sampleFile, writeFiles } from '../support/samples.mjs';
import { describeSocketClient } from '../support/socket-scenarios.mjs';
import { ALL } from '../support/socket-server.mjs';

const test = base.extend({
  /** This process stands in for a page. */
  async client({ library }, use) {
    Object.assign(globalThis, {
      self: globalThis,
      Busbar: library,
      BusbarSocket: library,
      makeSocket: (url) => new WebSocket(url),
    });
    runInThisContext(readFileSync('e2e/pages/link-peer.js', 'utf8'));
    await use(() => ({ run: async (script, argument) => script(argument), expect: (script) => expect.poll(script) }));
    globalThis.linked.close();
  },

  /** A bus that is linked to `url`, and what it hears. */
  async honest({ library }, use) {
    const links = [];
    await use(async (url, socketOptions) => {
      const [bus, heard] = [new Busbar.Bus(), []];
      bus.on('**', (...event) => heard.push(event.join(' ')));
      const link = library.linkSocket(bus, () => new WebSocket(url, socketOptions), { ...ALL, onError() {} });
      links.push(link);
      await link.ready;
      return { bus, heard, link };
    });
    for (const { close } of links) close();
  },
});

describeSocketClient(test);

/** A client that sends whatever it likes. */
async function rawClient(url) {
  const [socket, frames] = [new WebSocket(url), []];
  socket.on('message', (text) => frames.push(JSON.parse(text))).on('error', () => {});
  const closed = once(socket, 'close').then(([code, reason]) => `${code} ${reason}`);
  await once(socket, 'open');
  const post = (...body) => socket.send(JSON.stringify(['busbar', 1, 77, ...body]));
  post('offer', 1, []);
  return { socket, closed, post, ofKind: (kind) => frames.filter((frame) => frame[3] === kind) };
}

const nested = (depth) => `["busbar",1,77,"event","note",${'['.repeat(depth)}${']'.repeat(depth)},[1],1]`;

for (const [reason, offend] of Object.entries({
  'A message is no frame': ({ socket }) => socket.send('{'),
  'A frame is malformed': ({ post }) => post('event', 'note', 'no array'),
  'A message is binary, and frames are text': ({ socket }) => socket.send(Buffer.from('[]')),
  'A frame nests deeper than 100': ({ socket }) => socket.send(nested(400_000)),
  'A frame is larger than 1048576 bytes': ({ post }) => post('event', 'note', ['€'.repeat(400_000)], [1], 1),
  'A name is longer than 256 characters': ({ post }) => post('call', 0, 1, 'n'.repeat(257), 0),
  'More than 500 messages in a second': ({ post }) => Array.from({ length: 1500 }, () => post('hello')),
})) {
  test(`a client is closed, and others are served, with the reason "${reason}"`, async ({ serve, honest }) => {
    const server = await serve({ maxMessagesPerSecond: 500 });
    const [{ bus }, stranger] = [await honest(`${server.url}/?user=ada`), await rawClient(server.url)];
    offend(stranger);
    expect([await bus.send('who'), await stranger.closed, server.closes, server.log]).toEqual([
      'ada',
      `1008 ${reason}`,
      [reason],
      [],
    ]);
  });
}

test('commands past the limit are refused, until one has ended @full:refusal-past-maxCommands', async ({
  serve,
  honest,
}) => {
  const [server, controller] = [await serve({ maxCommands: 2 }), new AbortController()];
  const [greedy, other] = [await honest(`${server.url}/?user=greedy`), await honest(`${server.url}/?user=ada`)];
  for (const options of [controller, {}]) greedy.bus.send('stall', 0, options).catch(() => {});
  await expect(greedy.bus.send('who')).rejects.toMatchObject({
    code: 'OVERFLOW',
    message: '"who" is refused: 2 commands are in flight',
  });
  controller.abort();
  expect([await other.bus.send('who'), await greedy.bus.send('who')]).toEqual(['ada', 'greedy']);
});

test('a client that stops reading is dropped before much waits for it, and others hear all', async ({
  serve,
  honest,
}) => {
  const server = await serve({ maxUnsentBytes: 1_000_000 });
  const [{ bus }, { socket }, sizes] = [await honest(server.url), await rawClient(server.url), []];
  socket.pause();
  for (let count = 0; count < 1000 && !server.closes.length; count++) {
    await Promise.all([bus.next('big'), server.bus.trigger('big', 'x'.repeat(100_000))]);
    sizes.push(...[...server.sockets].map(({ bufferedAmount }) => bufferedAmount));
  }
  expect([server.closes, server.links.size]).toEqual([['More than 1000000 bytes are unread'], 1]);
  expect(Math.max(...sizes)).toBeLessThan(1_200_000);
  socket.terminate();
});

test("a client can't serve or answer another's command, set peer, or get a name past the lists", async ({
  serve,
  honest,
}) => {
  const server = await serve({ incoming: ['who', 'stall', 'unserved'], outgoing: ['unserved'] });
  const [{ bus }, stranger, controller] = [
    await honest(server.url),
    await rawClient(`${server.url}/?user=eve`),
    new AbortController(),
  ];
  server.price.set(4);
  const stalled = bus.send('stall', 0, controller).catch((reason) => reason);
  await expect.poll(() => server.log).toEqual(['stalling']);
  stranger.post('offer', 1, [
    ['unserved', 0],
    ['', 0],
  ]);
  stranger.post('result', 0, 1, 'forged');
  stranger.post('abort', 0, 1, 'stall', { value: 'forged' });
  stranger.post('event', 'note', ['forged'], [1], 1);
  stranger.post('value', 'price', [0], [(Date.now() + 1) * 1000, 1]);
  stranger.post('want', 'price', [0, 0], 1);
  stranger.post('call', 0, 1, 'fail', 0);
  stranger.post('call', 0, 2, 'who', 0, { peer: 'root' }, { peer: 'root' });
  await expect.poll(() => stranger.ofKind('result').map((frame) => frame[6])).toEqual(['eve']);
  await expect(bus.send('unserved')).rejects.toMatchObject({ code: 'NO_HANDLER' });
  expect([stranger.ofKind('call'), stranger.ofKind('value'), stranger.ofKind('error')[0][7].code]).toEqual([
    [],
    [],
    'NO_HANDLER',
  ]);
  expect([server.log, server.price.get()]).toEqual([['stalling'], 4]);
  controller.abort('own');
  expect(await stalled).toBe('own');
});

test("a client can't suppress another's events by their ids, or pin a value by a stamp from the future @full:retained-values", async ({
  serve,
  honest,
}) => {
  const server = await serve();
  const [speaker, listener, stranger] = [
    await honest(server.url),
    await honest(server.url),
    await rawClient(server.url),
  ];
  speaker.bus.trigger('note', 'first');
  await expect.poll(() => stranger.ofKind('event')).toHaveLength(1);
  const [, , , , , , via, serial] = stranger.ofKind('event')[0];
  for (const origin of via)
    for (const next of [2, serial + 1, 2 ** 50]) stranger.post('event', 'decoy', [], [origin], next);
  stranger.post('event', 'price', ['pinned'], [1], 1, [2 ** 52, 2 ** 52]);
  stranger.post('value', 'price', ['pinned again'], [2 ** 52 + 9, 2 ** 52]);
  await expect.poll(server.price.get).toBe('pinned again');
  await new Promise((resolve) => setTimeout(resolve, 5));
  speaker.bus.trigger('note', 'second');
  Busbar.retain(speaker.bus, 'price').set('free');
  await expect.poll(() => listener.heard.slice(-2)).toEqual(['note second', 'price free']);
  expect(server.price.get()).toBe('free');
  // Its own view stays in order too, as that of an honest client with a fast clock must.
  await expect.poll(() => stranger.ofKind('event').at(-1)[8]?.[0]).toBeGreaterThan(2 ** 52 + 9);
});

test("a message that passes ws's own maxPayload is reported on both sides, and the client comes back", async ({
  serve,
  library,
  near,
}) => {
  const [atServer, atClient, bus] = [[], [], new Busbar.Bus()];
  const server = await serve({ maxPayload: 50_000, onError: ({ code }) => atServer.push(code) });
  const onError = ({ code }) => atClient.push(code);
  const link = library.linkSocket(bus, () => new WebSocket(server.url), { ...ALL, onError });
  await link.ready;
  bus.trigger('note', 'x'.repeat(100_000));
  await expect.poll(() => [atServer, atClient, link.status]).toEqual([[1009], [1009], 'open']);
  // A direct link doesn't learn the lower limit.
  if (near === 'full') expect(() => bus.trigger('note', 'x'.repeat(200_000))).toThrow('"note" can\'t be sent');
  link.close();
});

test('a broadcast reaches every client as text, also through a send that has been wrapped', async ({
  serve,
  honest,
}) => {
  const server = await serve();
  const [clients, logged] = [[await honest(server.url), await honest(server.url), await honest(server.url)], []];
  const wrapped = [...server.sockets].at(-1);
  wrapped.send = (text) => (logged.push(typeof text), WebSocket.prototype.send.call(wrapped, text));
  const kinds = [];
  const { socket } = await rawClient(server.url);
  socket.on('message', (text, isBinary) => text.includes('thé') && kinds.push(isBinary));
  server.bus.trigger('news', 'thé 😀');
  await expect
    .poll(() => [clients.map(({ heard }) => heard), kinds])
    .toEqual([Array(3).fill(['news thé 😀']), [false]]);
  expect(logged).toEqual(['string']);
  socket.terminate();
});

test('a value that takes many heartbeats to cross arrives, both ways', async ({ serve, honest }) => {
  const server = await serve({ heartbeat: 700 });
  const [{ bus }, value] = [await honest(server.proxy.url), 'x'.repeat(900_000)];
  server.proxy.throttle(3000);
  const arrivals = [bus.next('down'), server.bus.next('up')];
  server.bus.trigger('down', value);
  bus.trigger('up', value);
  expect([(await Promise.all(arrivals)).map(([text]) => text.length), server.closes]).toEqual([[900_000, 900_000], []]);
});

test('a hundred clients return at many different moments', async ({ serve, library }) => {
  const server = await serve();
  const pauses = [];
  const links = Array.from({ length: 100 }, () => {
    let lostAt;
    const make = () => (lostAt && pauses.push(performance.now() - lostAt), new WebSocket(server.url));
    return library.linkSocket(new Busbar.Bus(), make, {
      onStatus: (status) => status === 'waiting' && (lostAt = performance.now()),
    });
  });
  await Promise.all(links.map(({ ready }) => ready));
  for (const socket of server.sockets) socket.terminate();
  await expect.poll(() => pauses.length).toBe(100);
  expect(new Set(pauses.map((pause) => Math.round(pause / 10))).size).toBeGreaterThan(3);
  for (const { close } of links) close();
});

test('a client of one server hears, once, a client of another that NATS joins to it', async ({
  serve,
  honest,
  nats,
}) => {
  const servers = [await serve(), await serve()];
  for (const { bus } of servers) await linkNats(bus, await nats.connect(), ALL).ready;
  const [a, b] = [await honest(servers[0].url), await honest(servers[1].url)];
  for (const text of ['one', 'two']) a.bus.trigger('note', text);
  await expect.poll(() => b.heard).toEqual(['note one', 'note two']);
  b.bus.trigger('note', 'back');
  await expect.poll(() => a.heard).toEqual(['note one', 'note two', 'note back']);
});

test('an event ends in a ring through two clients that are also linked to each other @full:hubs', async ({
  serve,
  honest,
}) => {
  const [server, { port1, port2 }] = [await serve(), new MessageChannel()];
  const [a, b] = [await honest(server.url), await honest(server.url)];
  await Promise.all([Busbar.link(a.bus, port1, ALL).ready, Busbar.link(b.bus, port2, ALL).ready]);
  a.bus.trigger('note', 'round');
  for (let turn = 0; turn < 20; turn++) await Promise.all([a, b].map(({ bus }) => bus.send('who')));
  expect([a.heard.length, server.log.length <= 2]).toEqual([1, true]);
  port1.close();
});

test('a thousand clients that come and go leave nothing behind', ({ near }) => {
  // The code that V8 optimises during the run lies on the heap too, and varies by hundreds of kilobytes.
  const { grown, handles } = JSON.parse(
    execFileSync(process.execPath, ['--expose-gc', '--no-opt', 'e2e/support/socket-churn.mjs', near], {
      timeout: 50_000,
    }),
  );
  // Keeping one link for each would take several megabytes.
  expect(grown).toBeLessThan(600_000);
  expect(handles).toEqual([]);
});

/** It fails the first time, as it would while a database is away. */
const USER_OF = `let calls = 0;
export const userOf = async (request) => (calls++ ? request.headers.cookie : Promise.reject('The database is away'));`;

test("the docs' server checks the origin and the user, outlives a check that fails, and tells one user alone", async ({
  honest,
}, { outputDir }) => {
  const PORT = await freePort();
  writeFiles(outputDir, { 'server.mjs': sampleFile('server.mjs'), 'sessions.mjs': USER_OF });
  const server = start(process.execPath, [join(outputDir, 'server.mjs')], { env: { PORT } });
  try {
    const as = (cookie, origin = 'https://shop.example.com') =>
      honest(`ws://127.0.0.1:${PORT}`, { origin, headers: cookie && { cookie } });
    const [ada, bob] = [await as('ada'), await as('bob')];
    for (const refused of [() => as('eve', 'https://other.example.com'), () => as()])
      await expect(refused()).rejects.toMatchObject({ code: 'CLOSED' });
    expect(await ada.bus.send('order.place', 'tea')).toBe('placed');
    await expect
      .poll(() => [ada.heard, bob.heard])
      .toEqual([['stock.changed tea', 'user.ada.shipped tea'], ['stock.changed tea']]);
  } finally {
    await server.stop();
  }
});
