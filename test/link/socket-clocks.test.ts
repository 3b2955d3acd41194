// Retained values between a server and clients whose clocks differ from its own.

import fc from 'fast-check';
import { beforeEach, expect, test, vi } from 'vitest';
import { Bus, retain } from '../../src/index.js';
import { acceptSocket, linkSocket } from '../../src/link/socket/index.js';
import { createNetwork, heardBy } from '../support/network.js';
import { fakeSocket } from '../support/socket.js';

beforeEach(() => void vi.useFakeTimers());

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

test.each([true, false])(
  'linked tabs that each have a socket agree and come to rest, though their clock is ahead (the server holds: %s)',
  async (holds) => {
    const [net, server] = [createNetwork(), new Bus()];
    const tabs = [0, 1, 2].map(() => clientOf(server, 5000, { up: ['x'], down: ['x'] }));
    const values = [...tabs.map(({ bus }) => bus), ...(holds ? [server] : [])].map((bus) => retain(bus, 'x'));
    net.broadcast(3).forEach((channel, index) => net.start(tabs[index].bus, channel));
    for (const { reconnect } of tabs) await reconnect();
    async function framesInAWhile() {
      const before = net.sent.length;
      for (let round = 0; round < 5; round++) await Promise.all([settle(tabs), net.settle()]);
      return net.sent.length - before;
    }
    await framesInAWhile();
    tabs[0].onItsClock(() => values[0].set(['tea']));
    await framesInAWhile();
    expect([await framesInAWhile(), values.map(({ get }) => get())]).toEqual([0, values.map(() => ['tea'])]);
    for (const { close } of tabs) close();
  },
);
