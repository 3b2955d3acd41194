// A server with several clients: who is sent what, in which order, and in how many messages.

import { beforeEach, describe, expect, test, vi } from 'vitest';
import { Bus } from '../../src/index.js';
import { throwing } from '../support/helpers.js';
import { ALL, heardBy } from '../support/network.js';
import { acceptSocket } from '../support/pairing.js';
import { createServer, pass, sentBy } from '../support/server.js';
import { fakeSocket } from '../support/socket.js';

beforeEach(() => void vi.useFakeTimers());

const namesAt = (client) => client.ofKind('event').map((frame) => frame[4]);

test('an event goes once to each client whose list matches it, and no longer to one that has left', () => {
  const server = createServer();
  const lists = [['a.*', '**.b', 'a.b'], ['a.b'], ['a.c'], ['a.b']];
  const clients = lists.map((outgoing) => server.raw({ outgoing }));
  clients[3].link.close();
  server.bus.trigger('a.b');
  expect(clients.map(namesAt)).toEqual([['a.b'], ['a.b'], [], []]);
});

test('a new handler is offered only to the clients whose incoming lists it', async () => {
  const server = createServer();
  const clients = [['order.*'], ['admin.*'], ['order.*']].map((incoming) => server.raw({ incoming }));
  const stop = server.bus.handle('order.place', () => {});
  await pass();
  stop();
  await pass();
  const told = [[], [['order.place', 0]], []];
  expect(clients.map(({ ofKind }) => ofKind('offer').map((frame) => frame[5]))).toEqual([told, [[]], told]);
});

test("a broadcast from inside another's handler is written once, and follows its cause", () => {
  const [server, toJSON] = [createServer(), vi.fn(() => 1)];
  const clients = [server.raw(), server.raw(), server.raw()];
  server.bus.on('cause', () => server.bus.trigger('effect', { toJSON }));
  server.bus.trigger('cause');
  expect([toJSON.mock.calls.length, clients.map(namesAt)]).toEqual([1, Array(3).fill(['cause', 'effect'])]);
});

test('a client that a handler closes gets what the handler has triggered, and the others still get the cause first', () => {
  const server = createServer();
  const [closed, other] = [server.raw(), server.raw()];
  server.bus.on('cause', () => (server.bus.trigger('effect'), closed.link.close()));
  server.bus.trigger('cause');
  expect([closed, other].map(namesAt)).toEqual([['effect'], ['cause', 'effect']]);
});

test.each([
  ['has too much unread', (socket) => (socket.bufferedAmount = 1e9)],
  ['throws', (socket) => (socket.send = throwing(new Error('broken')))],
])('a socket that %s ends its own link, and the others get the broadcast before the news of that', (_, breakIt) => {
  const server = createServer();
  const onStatus = (status) => status === 'closed' && server.bus.trigger('left');
  const [broken, other] = [server.raw({ onStatus }), server.raw()];
  breakIt(broken.socket);
  server.bus.trigger('news');
  expect([broken.link.status, server.errors.length, namesAt(other)]).toEqual(['closed', 1, ['news', 'left']]);
});

test.each(['addEventListener', 'removeEventListener', 'close'])(
  'a socket with no %s is refused with what to pass, and the bus goes on working',
  (method) => {
    const [bus, socket] = [new Bus(), { ...fakeSocket(), [method]: undefined }];
    expect(() => acceptSocket(bus, socket, ALL)).toThrow(new RegExp(`no ${method}.*"ws" package.*ws\\.raw`));
    bus.trigger('news');
    expect([socket.sent, vi.getTimerCount()]).toEqual([[], 0]);
  },
);

test('a signal closes the link, also one that has aborted already', async () => {
  const [server, controller] = [createServer(), new AbortController()];
  const before = server.raw({ signal: controller.signal });
  controller.abort();
  const socket = { ...fakeSocket(), close: vi.fn() };
  const after = acceptSocket(server.bus, socket, { signal: controller.signal });
  await expect(after.ready).rejects.toMatchObject({ code: 'CLOSED' });
  expect([before.link.status, before.socket.code, socket.close.mock.calls.length]).toEqual(['closed', 1000, 1]);
  expect(vi.getTimerCount()).toBe(0);
});

test.each([
  ['a handler', {}, ['CLOSED']],
  ['a handler behind an async check', { leave: async (value) => value }, ['CLOSED']],
  ['a check', { leave: (_, { peer }) => peer.link.close() }, []],
])('when %s closes its own link, the command is aborted or never runs', async (_, validate, expected) => {
  const [server, peer, signals] = [createServer({ validate }), {}, []];
  server.bus.handle('leave', (_, { signal }) => (signals.push(signal), peer.link.close(), new Promise(() => {})));
  Object.assign(peer, server.raw({ peer }));
  peer.post('call', 0, 1, 'leave', 0);
  await pass();
  expect(signals.map(({ reason }) => reason?.code)).toEqual(expected);
});

test('a frame that would pass maxFrameSize once JSON has written it anew closes its sender, and reaches nobody', () => {
  const server = createServer({ maxFrameSize: 2000 });
  const [sender, other] = [server.raw(), server.raw()];
  sender.socket.say(`["busbar",1,77,"event","note",[[${Array(300).fill('1e20')}]],[1],1]`);
  expect([sender.socket.reason, namesAt(other)]).toEqual(['A frame is larger than 2000 bytes', []]);
});

test("the beats that a client sends back don't count against its rate, and other beats do", () => {
  const server = createServer({ maxMessagesPerSecond: 5 });
  const { post, ofKind, link } = server.raw({ edition: 0 });
  for (let count = 0; count < 40; count++) server.bus.trigger('news', 'x'.repeat(17_000));
  ofKind('beat').forEach(() => post('beat', 10_000));
  expect([ofKind('beat').length, link.status]).toEqual([40, 'open']);
  for (let count = 0; count < 6; count++) post('beat', 10_000);
  expect(link.status).toBe('closed');
});

describe('batch', () => {
  async function batching() {
    const server = createServer({ batch: true });
    const client = server.connect();
    await pass();
    client.far.texts.length = 0;
    return { ...server, client, heard: heardBy(client.bus) };
  }

  test("one turn's frames leave as one message at its end, in order, with their values as they were", async () => {
    const { bus, client, heard } = await batching();
    const value = { count: 1 };
    bus.trigger('news', value);
    await undefined;
    value.count++;
    bus.trigger('news', value);
    expect(client.far.texts).toEqual([]);
    await pass();
    expect([client.far.texts.length, heard.map(([, { count }]) => count)]).toEqual([1, [1, 2]]);
  });

  test('each client gets its own frames', async () => {
    const server = createServer({ batch: true });
    const clients = ['ada', 'ada', 'bob'].map((user) => server.raw({ outgoing: ['news', user] }));
    await pass();
    for (const name of ['news', 'ada', 'bob']) server.bus.trigger(name);
    await pass();
    const names = clients.map(({ ofKind }) =>
      ofKind('batch')[0][4]
        .map((frame) => frame[4])
        .join(),
    );
    expect(names).toEqual(['news,ada', 'news,ada', 'news,bob']);
  });

  test('closing the link sends what waits', async () => {
    const { bus, client, heard } = await batching();
    bus.trigger('last');
    client.accepted.close();
    await pass();
    expect(heard).toEqual([['last']]);
  });

  test('a long burst leaves in several messages, and a long value keeps its place', async () => {
    const { bus, client, heard } = await batching();
    const values = Array.from({ length: 1000 }, (_, index) => (index === 500 ? '😀"'.repeat(20_000) : index));
    for (const value of values) bus.trigger('news', value);
    await pass();
    expect(heard.map(([, value]) => value)).toEqual(values);
    expect(sentBy(client.far, 'batch').length).toBeGreaterThan(2);
  });

  test('the caller gets a result before it hears an event that came behind it', async () => {
    const { bus, client } = await batching();
    const log = [];
    bus.handle('load', () => (queueMicrotask(() => bus.trigger('changed')), 'loaded'));
    await pass();
    client.bus.on('changed', () => log.push('changed'));
    const load = async () => await client.bus.send('load');
    void load().then((result) => log.push(result));
    await pass();
    expect([log, sentBy(client.far, 'batch').length]).toEqual([['loaded', 'changed'], 1]);
  });

  test('it must be true or false', () => {
    expect(() => createServer({ batch: 20 }).raw()).toThrow('batch to be true or false');
  });
});
