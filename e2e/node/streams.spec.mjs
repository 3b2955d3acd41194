import { once } from 'node:events';
import { createRequire } from 'node:module';
import { Worker } from 'node:worker_threads';
import { Bus, iterate } from 'busbar';
import { linkNats } from 'busbar/nats';
import { WebSocket } from 'ws';
import { counter, drain, sleep, upTo } from '../../test/support/streams.mjs';
import { expect, IMPORTS, test as base } from '../support/fixtures.mjs';
import { ALL } from '../support/socket-server.mjs';

const released = (file) => createRequire(import.meta.url)(`../../test/releases/0.2.0/${file}.min.js`);

const test = base.extend({
  /** Links a new bus to NATS. `handler` serves "order.rows". */
  join: ({ nats }, use) =>
    use(async (handler, { user, lists = ALL, copy = { Bus, linkNats } } = {}) => {
      const [bus, connection] = [new copy.Bus(), await nats.connect(user)];
      const stopHandling = handler && bus.handle('order.rows', handler);
      await copy.linkNats(bus, connection, lists).ready;
      return { bus, connection, stopHandling };
    }),
});

async function readAll(iterator) {
  const seen = drain(iterator);
  await expect.poll(() => seen.end, { timeout: 20_000 }).toBeDefined();
  return seen;
}

test('on NATS each stream comes from one process of the group, within the documented permissions @full:nats', async ({
  join,
}) => {
  const service = { user: 'service', lists: { incoming: ['order.*'], outgoing: ['stock.*'] } };
  for (const label of ['x', 'y']) await join(counter((index) => label + index).handler, service);
  const { bus } = await join();
  const all = await Promise.all(upTo(30).map(() => readAll(iterate(bus, 'order.rows', 100, { buffer: 8 }))));
  const labels = all.map(({ items }) => items[0][0]);
  expect(all).toEqual(labels.map((label) => ({ items: upTo(100).map((index) => label + index), end: 'done' })));
  expect(new Set(labels).size).toBe(2);
});

test('on NATS a handler keeps to its buffer, and is aborted even after it has stopped serving @full:nats', async ({
  join,
}) => {
  const rows = counter();
  const [service, { bus }] = [await join(rows.handler), await join()];
  const iterator = iterate(bus, 'order.rows');
  await iterator.next();
  service.stopHandling();
  expect((await readAll(iterate(bus, 'order.other'))).end.code).toBe('NO_HANDLER');
  await service.connection.flush();
  await iterator.return();
  await expect.poll(() => [rows.made, rows.ended, rows.signal.aborted]).toEqual([32, 1, true]);
});

test('on NATS an item that is too large fails the stream after the items before it @full:nats', async ({ join }) => {
  await join(counter((index) => (index < 3 ? index : 'x'.repeat(100_000))).handler);
  const seen = await readAll(iterate((await join()).bus, 'order.rows'));
  expect(seen).toMatchObject({ items: upTo(3), end: { message: expect.stringContaining("can't be sent") } });
});

test('on NATS a stream whose end is lost fails with CLOSED, even with no timeout @full:nats', async ({ join }) => {
  const service = await join(async function* () {
    yield 'first';
    await sleep(300);
    // The service's next message, which is the end, gets lost as it would while the service is disconnected.
    const { publish } = service.connection;
    service.connection.publish = () => (service.connection.publish = publish);
  });
  const seen = await readAll(iterate((await join()).bus, 'order.rows', 0, { timeout: Infinity }));
  expect(seen).toMatchObject({ items: ['first'], end: { code: 'CLOSED' } });
});

test('on NATS a handler of 0.2.0 gives an error that asks for a newer release @full:nats', async ({ join }) => {
  await join(counter().handler, { copy: { ...released('busbar'), ...released('nats') } });
  const { end } = await readAll(iterate((await join()).bus, 'order.rows', 1));
  expect(end.message).toMatch(/needs Busbar 0.3.0 or later for its handler on NATS/);
});

test("sixteen streams of large items don't get a client dropped that stalls", async ({
  serve,
  library: { linkSocket },
}) => {
  const [server, bus, item] = [await serve(), new Bus(), 'x'.repeat(1_000_000)];
  let socket;
  server.bus.handle('rows', counter(() => item).handler);
  const { ready, close } = linkSocket(bus, () => (socket = new WebSocket(server.url)), ALL);
  await ready;
  socket.pause();
  setTimeout(() => socket.resume(), 300);
  const all = await Promise.all(upTo(16).map(() => readAll(iterate(bus, 'rows', 3))));
  close();
  expect(all.map(({ items, end }) => [items.length, end])).toEqual(Array(16).fill([3, 'done']));
});

test('the items that a worker has yielded arrive even if it exits', async ({ library: { link }, far }) => {
  const code = `
    const { Bus, link } = require('${IMPORTS[far]}');
    const bus = new Bus();
    link(bus, require('node:worker_threads').parentPort, { incoming: ['rows'] });
    bus.handle('rows', async function* () {
      for (let index = 0; index < 1005; index++) yield index;
      process.exit(1);
    });`;
  const [bus, worker] = [new Bus(), new Worker(code, { eval: true })];
  link(bus, worker, { ...ALL, onError() {} });
  const [seen] = await Promise.all([readAll(iterate(bus, 'rows', 0, { buffer: 2000 })), once(worker, 'exit')]);
  expect([seen.items, seen.end.code]).toEqual([upTo(1005), 'CLOSED']);
});
