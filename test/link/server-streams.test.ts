// A server's limits on its clients' streams.

import { Readable } from 'node:stream';
import { beforeEach, expect, test, vi } from 'vitest';
import { Bus, iterate } from '../../src/index.js';
import { createNetwork } from '../support/network.js';
import { needs } from '../support/pairing.js';
import { createServer, pass } from '../support/server.js';
import { counter, drain, upTo } from '../support/streams.mjs';

beforeEach(() => void vi.useFakeTimers());

function serving(options?, itemOf?) {
  const [server, rows] = [createServer(options), counter(itemOf)];
  server.bus.handle('rows', rows.handler);
  return { server, rows };
}

test('a client gets a buffer of 256 at most, and still gets every item', async () => {
  const { server, rows } = serving();
  const iterator = iterate(server.connect().bus, 'rows', 2000, { buffer: 1e9 });
  await pass();
  expect(rows.made).toBe(256);
  const seen = drain(iterator);
  await pass(500);
  expect(seen).toEqual({ items: upTo(2000), end: 'done' });
});

test('a client gains nothing by saying that it has read more than it was sent', async () => {
  const { server, rows } = serving();
  const { post } = server.raw();
  post('call', 1, 1, 'rows', 0, null, 10, true);
  await pass();
  post('read', 1, 1, 1e9);
  await pass();
  expect(rows.made).toBe(20);
});

test.each([0, -1, 1.5, '8', null])('a call whose buffer is %s is an ordinary command', (buffer) => {
  const server = createServer();
  server.bus.handle('echo', (payload) => payload);
  const { post, ofKind } = server.raw();
  post('call', 1, 1, 'echo', 0, 'tea', buffer, true);
  expect(ofKind('result').map((frame) => frame[6])).toEqual(['tea']);
});

test('a stream counts as one command until it ends', async () => {
  needs('refusal past maxCommands');
  const { bus } = serving({ maxCommands: 1 }).server.connect();
  await pass();
  const first = iterate(bus, 'rows', 100);
  const refused = drain(iterate(bus, 'rows', 1));
  await pass();
  const seen = [drain(first)];
  await pass();
  seen.push(drain(iterate(bus, 'rows', 1)));
  await pass();
  expect([refused.end.code, ...seen.map(({ end }) => end)]).toEqual(['OVERFLOW', 'done', 'done']);
});

test("reading doesn't count towards the rate, but reads that answer no item do", async () => {
  const { server } = serving({ maxMessagesPerSecond: 10 });
  const seen = drain(iterate(server.connect().bus, 'rows', 100, { buffer: 1 }));
  await pass(900);
  expect([seen.end, server.errors]).toEqual(['done', []]);
  const { post, socket } = server.raw();
  for (let count = 0; count < 11; count++) post('read', 1, 1, count);
  expect(socket.reason).toBe('More than 10 messages in a second');
});

test.each([1, 30])("%i streams of large items don't get a slow client dropped", async (streams) => {
  const { server } = serving({ maxUnsentBytes: 100_000 }, () => 'x'.repeat(10_000));
  const { bus } = server.connect({ line: { bytesPerSecond: 1_000_000 } });
  const seen = upTo(streams).map(() => drain(iterate(bus, 'rows', 60 / streams)));
  await pass(5000);
  expect([server.errors, seen.map(({ end }) => end)]).toEqual([[], Array(streams).fill('done')]);
});

test("a worker's stream behind the server pauses for a full socket too, and a close ends the pause", async () => {
  const [net, server, worker, rows] = [createNetwork(), createServer(), new Bus(), counter()];
  worker.handle('rows', rows.handler);
  net.connect(server.bus, worker);
  await net.settle();
  const { post, socket, link } = server.raw();
  async function readUpTo(count) {
    post('read', 1, 1, count);
    for (let round = 0; round < 3; round++) await net.settle().then(() => pass());
    return rows.made;
  }
  post('call', 1, 1, 'rows', 0, null, 4, true);
  expect(await readUpTo(0)).toBe(4);
  socket.bufferedAmount = 2_000_000;
  expect(await readUpTo(2)).toBe(4);
  socket.bufferedAmount = 0;
  expect(await readUpTo(2)).toBe(6);
  socket.bufferedAmount = 2_000_000;
  await readUpTo(4);
  link.close();
  await readUpTo(4);
  expect([rows.ended, vi.getTimerCount()]).toEqual([1, 0]);
});

test('a dropped connection ends the stream on both sides, and it is not sent again', async () => {
  const { server, rows } = serving();
  const client = server.connect();
  const iterator = iterate(client.bus, 'rows');
  await pass();
  client.cut();
  const seen = drain(iterator);
  await pass(5000);
  expect([seen.items, seen.end.code, rows.made, rows.ended]).toEqual([upTo(32), 'CLOSED', 32, 1]);
});

test.each([
  ['a generator', () => counter().handler(1, {})],
  ["a stream of Node's", () => Readable.from([1])],
  ["the bus's own stream", () => new Bus().stream('news')],
])('send is told to call iterate for %s, though JSON could write it', async (_, handler) => {
  const server = createServer();
  server.bus.handle('rows', handler);
  const outcome = server
    .connect()
    .bus.send('rows')
    .catch(({ message }) => message);
  await pass();
  expect(await outcome).toMatch(/call iterate/);
});

test('send still gets what toJSON makes of an iterable', async () => {
  const server = createServer();
  server.bus.handle('rows', () => ({ toJSON: () => [1, 2], async *[Symbol.asyncIterator]() {} }));
  const outcome = server.connect().bus.send('rows');
  await pass();
  expect(await outcome).toEqual([1, 2]);
});
