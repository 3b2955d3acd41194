// Retained values between a server and clients whose clocks differ from its own.

import fc from 'fast-check';
import { beforeEach, expect, test, vi } from 'vitest';
import { Bus, retain } from '../../src/index.js';
import { acceptSocket, linkSocket } from '../../src/entries/socket.js';
import { createRandom } from '../simulation/random.js';
import { createNetwork, heardBy } from '../support/network.js';
import { fakeSocket } from '../support/socket.js';

beforeEach(() => {
  vi.useFakeTimers();
  // Ids and the server's shifts are random.
  vi.spyOn(Math, 'random').mockImplementation(createRandom(fc.readConfigureGlobal().seed).next);
});

/** A client whose messages move only when the test says so. */
function clientOf(server, skew, { up, down }) {
  const bus = new Bus();
  let [sockets, links] = [[], []];
  const pass = (from, to) => from.sent.splice(0).forEach((frame) => to.say(JSON.stringify(frame)));
  const client = {
    bus,
    onItsClock(action) {
      vi.setSystemTime(Date.now() + skew);
      action();
      vi.setSystemTime(Date.now() - skew);
    },
    read: () => client.onItsClock(() => pass(sockets[0], sockets[1])),
    write: () => pass(sockets[1], sockets[0]),
    close: () => links.forEach(({ close }) => close()),
    /** What was on its way is lost. */
    async reconnect() {
      client.close();
      const [atServer, atClient] = (sockets = [fakeSocket(), fakeSocket()]);
      links = [
        acceptSocket(server, atServer, { outgoing: down, incoming: up }),
        linkSocket(bus, () => atClient, { outgoing: up, incoming: down }),
      ];
      await vi.advanceTimersByTimeAsync(0);
    },
  };
  return client;
}

async function settle(clients) {
  for (let round = 0; round < 6; round++) {
    await vi.advanceTimersByTimeAsync(200);
    for (const { read, write } of clients) [read, write].forEach((move) => move());
  }
}

test.each([0, 300_000, -300_000])(
  'a client whose clock is off by %i ms catches up after a drop, and its older write stays beaten',
  async (skew) => {
    const [server, names] = [new Bus(), ['stock', 'cart']];
    const client = clientOf(server, skew, { up: ['cart'], down: names });
    const [atServer, atClient] = [server, client.bus].map((bus) => names.map((name) => retain(bus, name)));
    await client.reconnect();
    client.onItsClock(() => atClient[1].set('before'));
    await settle([client]);
    atServer[0].set('before');
    await settle([client]);
    expect([atServer[1].get(), atClient[0].get()]).toEqual(['before', 'before']);
    for (const { set } of atServer) set('meanwhile');
    await client.reconnect();
    await settle([client]);
    client.close();
    expect([...atServer, ...atClient].map(({ get }) => get())).toEqual(Array(4).fill('meanwhile'));
  },
);

test('whatever the clocks, delays and drops, all end with the same value', async () => {
  const skews = fc.array(fc.constantFrom(0, 30, 5000, -5000, 300_000), { minLength: 1, maxLength: 3 });
  const act = fc.tuple(fc.constantFrom('set', 'set', 'serve', 'read', 'write', 'reconnect', 'wait'), fc.nat(59));
  await fc.assert(
    fc.asyncProperty(skews, fc.boolean(), fc.array(act, { maxLength: 40, size: 'max' }), async (skews, holds, acts) => {
      const server = new Bus();
      const clients = skews.map((skew) => clientOf(server, skew, { up: ['x'], down: ['x'] }));
      const values = [...clients.map(({ bus }) => bus), ...(holds ? [server] : [])].map((bus) => retain(bus, 'x'));
      for (const { reconnect } of clients) await reconnect();
      for (const [serial, [act, index]] of acts.entries()) {
        const at = index % clients.length;
        if (act === 'set') clients[at].onItsClock(() => values[at].set(serial));
        else if (act === 'serve') values[clients.length]?.set(serial);
        else if (act === 'wait') await vi.advanceTimersByTimeAsync(index);
        else await clients[at][act]();
      }
      await settle(clients);
      for (const { close } of clients) close();
      expect(new Set(values.map(({ get }) => get())).size).toBe(1);
    }),
    {
      examples: [
        [[300_000], true, 'set read set wait write read write set set reconnect'.split(' ').map((act) => [act, 1])],
      ],
    },
  );
});

test('a client whose clock is a minute slow wins with a write that it made later, while it was away', async () => {
  const server = new Bus();
  const client = clientOf(server, -60_000, { up: ['cart'], down: ['cart'] });
  const values = [server, client.bus].map((bus) => retain(bus, 'cart'));
  values[0].set('earlier');
  await vi.advanceTimersByTimeAsync(5000);
  client.onItsClock(() => values[1].set('later'));
  await client.reconnect();
  await settle([client]);
  client.close();
  expect(values.map(({ get }) => get())).toEqual(['later', 'later']);
});

test('a write that comes again by a new connection, under another shift, is not heard again', async () => {
  const server = new Bus();
  retain(server, 'price').set({ tea: [4] });
  const client = clientOf(server, 5000, { up: [], down: ['price'] });
  const [heard, subscriber] = [heardBy(client.bus), vi.fn()];
  retain(client.bus, 'price').subscribe(subscriber);
  for (let count = 0; count < 20; count++) {
    await client.reconnect();
    await settle([client]);
  }
  client.close();
  expect([heard, subscriber.mock.calls.length]).toEqual([[['price', { tea: [4] }]], 2]);
});

test("a client and its server agree after the client's clock has jumped ahead and back", async () => {
  const [server, names] = [new Bus(), ['cart', 'other']];
  const client = clientOf(server, 0, { up: names, down: names });
  const [atServer, atClient] = [server, client.bus].map((bus) => names.map((name) => retain(bus, name)));
  await client.reconnect();
  for (const [index, skew] of [
    [0, 0],
    [1, 60_000],
    [0, 0],
  ]) {
    vi.setSystemTime(Date.now() + skew);
    atClient[index].set(Date.now());
    vi.setSystemTime(Date.now() - skew);
    await settle([client]);
  }
  client.close();
  expect(atClient[0].get()).toBe(atServer[0].get());
});

test('a writer that sets the same value again beats what was written between, across a page and a server', async () => {
  const [net, worker, server] = [createNetwork(), new Bus(), new Bus()];
  const [page, phone] = [0, 0].map((skew) => clientOf(server, skew, { up: ['x'], down: ['x'] }));
  const values = [worker, page.bus, server, phone.bus].map((bus) => retain(bus, 'x'));
  async function writeAtWorker() {
    values[0].set('on');
    const { links } = net.connect(worker, page.bus);
    await net.settle();
    await settle([page]);
    for (const { close } of links) close();
  }
  await page.reconnect();
  await writeAtWorker();
  values[3].set('off');
  vi.advanceTimersByTime(10);
  await writeAtWorker();
  await phone.reconnect();
  await settle([page, phone]);
  for (const { close } of [page, phone]) close();
  expect(values.map(({ get }) => get())).toEqual(Array(4).fill('on'));
});

test('a tab whose own write comes back by another socket, shifted past a later one, still agrees with the server', async () => {
  const [net, server] = [createNetwork(), new Bus()];
  const tabs = [5000, 4000].map((skew) => clientOf(server, skew, { up: ['x'], down: ['x'] }));
  const values = [...tabs.map(({ bus }) => bus), server].map((bus) => retain(bus, 'x'));
  net.connect(tabs[0].bus, tabs[1].bus);
  async function rest() {
    for (let round = 0; round < 8; round++) await Promise.all([settle(tabs), net.settle()]);
  }
  for (const { reconnect } of tabs) await reconnect();
  await rest();
  for (const index of [1, 0]) tabs[1].onItsClock(() => values[index].set(index));
  await rest();
  for (const { close } of tabs) close();
  expect(new Set(values.map(({ get }) => get())).size).toBe(1);
});

test('linked tabs that each have a socket agree and come to rest, though their clock is ahead', async () => {
  const holds = fc.array(fc.boolean(), { minLength: 4, maxLength: 4 });
  await fc.assert(
    fc.asyncProperty(
      holds,
      fc.nat(3),
      fc.constantFrom(1, 2, 300),
      fc.boolean(),
      async (holds, writer, writes, isEarly) => {
        const [net, server] = [createNetwork(), new Bus()];
        const tabs = [0, 1, 2].map(() => clientOf(server, 5000, { up: ['x'], down: ['x'] }));
        const buses = [...tabs.map(({ bus }) => bus), server];
        const values = buses.filter((_, index) => holds[index] || index === writer).map((bus) => retain(bus, 'x'));
        const links = net.broadcast(3).map((channel, index) => net.start(buses[index], channel));
        async function framesInAWhile() {
          const before = net.sent.length;
          for (let round = 0; round < 16; round++) await Promise.all([settle(tabs), net.settle()]);
          return net.sent.length - before;
        }
        function write() {
          for (let count = 1; count <= writes; count++) buses[writer].trigger('x', count);
        }
        async function connect() {
          for (const [index, { reconnect }] of tabs.entries()) {
            await reconnect();
            await Promise.all([settle(tabs.slice(0, index + 1)), net.settle()]);
          }
        }
        const writeOnItsClock = () => (tabs[writer] ? tabs[writer].onItsClock(write) : write());
        for (const step of isEarly ? [writeOnItsClock, connect] : [connect, writeOnItsClock]) await step();
        for (let tries = 0; tries < 5 && (await framesInAWhile()) > 0;) tries++;
        expect([await framesInAWhile(), values.map(({ get }) => get())]).toEqual([0, values.map(() => writes)]);
        for (const { close } of [...tabs, ...links]) close();
      },
    ),
    { numRuns: 40 },
  );
});
