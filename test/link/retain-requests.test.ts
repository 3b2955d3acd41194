// How requests for retained values cross a hub: whom an answer goes to, what that costs, and the limit.

import { beforeEach, describe, expect, test, vi } from 'vitest';
import { Bus, retain } from '../../src/index.js';
import { acceptSocket } from '../../src/entries/socket.js';
import { shapeOf, shapesLike } from '../support/frames.js';
import { heapInUse } from '../support/helpers.js';
import { ALL, createNetwork, heardBy } from '../support/network.js';
import { fakeSocket } from '../support/socket.js';
import recorded from './frames-v1-retained-0.3.json';

beforeEach(() => void vi.useFakeTimers());

function star() {
  const [net, hub] = [createNetwork(), new Bus()];
  function join(hubOptions?, options?) {
    const bus = new Bus();
    return { bus, ...net.connect(hub, bus, hubOptions, options) };
  }
  /** How many frames an action costs, and how many of them carry a value. Offers are about commands, and are left out. */
  async function cost(action) {
    const before = net.sent.length;
    await action();
    await net.pass(1000);
    const kinds = net.sent
      .slice(before)
      .map((frame) => frame[3])
      .filter((kind) => kind !== 'offer');
    return { all: kinds.length, value: kinds.filter((kind) => kind === 'value').length };
  }
  return { net, hub, join, cost };
}

const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));

test.each([false, true])('an answer goes only to the link that asked (the hub holds it too: %s)', async (holds) => {
  const { net, hub, join, cost } = star();
  const [holder, asker] = times(50, () => join());
  retain(holder.bus, 'big').set('value');
  await net.pass(1000);
  const frames = await cost(() => [asker.bus, ...(holds ? [hub] : [])].forEach((bus) => retain(bus, 'big')));
  expect([retain(asker.bus, 'big').get(), frames.value]).toEqual(['value', 2]);
});

describe('frames grow in proportion to the holders', () => {
  test.each([
    ['one after another', true, true],
    ['one after another, with nothing set', true, false],
    ['at once', false, true],
  ])('that join a hub %s', async (_, inTurn, isSet) => {
    const totals = [];
    for (const count of [50, 100]) {
      const { net, join, cost } = star();
      const values = [];
      const { all } = await cost(async () => {
        for (let index = 0; index < count; index++) {
          values.push(retain(join().bus, 'cart', 'initial'));
          if (index === 0 && isSet) values[0].set('set');
          if (inTurn) await net.settle();
        }
      });
      expect(new Set(values.map(({ get }) => get()))).toEqual(new Set([isSet ? 'set' : 'initial']));
      totals.push(all);
    }
    expect(totals[1]).toBeLessThan(totals[0] * 2.1);
    expect(totals[1]).toBeLessThan(100 * 16);
  });

  test('and a join costs no more when the oldest holder has just left', async () => {
    const { net, join, cost } = star();
    const peers = times(50, () => join());
    peers.map(({ bus }) => retain(bus, 'cart'))[0].set('set');
    await net.pass(1000);
    for (const { links } of peers.slice(0, 5)) {
      let late;
      const { all } = await cost(async () => {
        links[1].close();
        await net.settle();
        late = retain(join().bus, 'cart');
      });
      expect([late.get(), all < 20]).toEqual(['set', true]);
    }
  });

  test.each([10, 30])('that are on a channel when one more tab comes: %i', async (count) => {
    const { net, cost } = star();
    const channels = net.broadcast(count + 1);
    function join(index) {
      const bus = new Bus();
      net.start(bus, channels[index]);
      return retain(bus, 'cart', 'empty');
    }
    times(count, join)[0].set('full');
    await net.pass(1000);
    channels[count].inbox = [];
    let late;
    const { all } = await cost(() => (late = join(count)));
    expect(late.get()).toBe('full');
    expect(all).toBeLessThan(count * 6);
  });
});

test.each([true, false])(
  'a client that joins a server costs the others no frame (the server holds: %s)',
  async (holds) => {
    const [server, sockets] = [new Bus(), times(20, fakeSocket)];
    const want = ['busbar', 1, 4001, 'want', 'cart.items', [0, 0], 0, 0, true];
    if (holds) retain(server, 'cart.items');
    await undefined;
    const links = sockets.map((socket, index) => {
      const earlier = () => sockets.slice(0, index).flatMap(({ sent }) => sent).length;
      const [before, link] = [earlier(), acceptSocket(server, socket, ALL)];
      for (const frame of [recorded.offer, want.with(6, 8000 + index)]) socket.say(JSON.stringify(frame));
      expect(earlier() - before).toBe(0);
      return link;
    });
    for (const { close } of links) close();
  },
);

test('30 peers that each ask for 50 values at once get them all', async () => {
  const { net, join } = star();
  const [holder, ...askers] = times(31, (index) => join(index ? { outgoing: ['**'] } : ALL));
  const namesOf = (peer) => times(50, (index) => `row.${peer}.${index}`);
  for (const name of times(30, namesOf).flat()) retain(holder.bus, name).set(name);
  await net.settle();
  const values = askers.flatMap(({ bus }, peer) => namesOf(peer).map((name) => retain(bus, name)));
  await net.settle();
  expect(values.map(({ get }) => get())).toEqual(times(30, namesOf).flat());
});

test('if the holder that a hub tries first hangs, or has dropped the value, another one gives it', async () => {
  for (const fault of ['hangs', 'drops']) {
    const { net, join } = star();
    const [first, second, controller] = [join(), join(), new AbortController()];
    retain(second.bus, 'x');
    const written = retain(first.bus, 'x', 0, controller);
    await net.settle();
    written.set('value');
    await net.settle();
    if (fault === 'hangs') first.far.isPaused = true;
    else controller.abort();
    const late = retain(join().bus, 'x');
    await net.pass(fault === 'hangs' ? 1000 : 0);
    expect(late.get()).toBe('value');
  }
});

test('a hub keeps no copy: a value goes with its last holder', async () => {
  const { net, join } = star();
  const controller = new AbortController();
  retain(join().bus, 'x', 0, controller).set('value');
  retain(join().bus, 'x', 0, controller);
  await net.settle();
  controller.abort();
  const late = retain(join().bus, 'x', 'initial');
  await net.pass(1000);
  expect(late.get()).toBe('initial');
});

describe('the limit on open requests', () => {
  test("drops a link's own oldest request, spares other links', and is told once on each side", async () => {
    const { net, join } = star();
    const [atHub, atGreedy] = [vi.fn(), vi.fn()];
    const modest = retain(join({ outgoing: ['**'] }).bus, 'modest');
    const greedy = join({ outgoing: ['**'], onError: atHub }, { ...ALL, onError: atGreedy });
    const values = times(10_002, (index) => retain(greedy.bus, `name${index}`));
    await net.settle();
    const holder = new Bus();
    for (const name of ['modest', 'name1', 'name2']) retain(holder, name).set('value');
    net.connect(join({ outgoing: ['name1', 'name2', 'modest'], incoming: ['name1', 'name2', 'modest'] }).bus, holder);
    await net.settle();
    expect([modest, values[1], values[2]].map(({ get }) => get())).toEqual(['value', undefined, 'value']);
    expect([atHub, atGreedy].map(({ mock }) => mock.calls.map(([{ message }]) => message))).toEqual([
      [expect.stringMatching(/more than 10000 values.*"name0"/)],
      [expect.stringContaining('dropped the request for "name0"')],
    ]);
  });

  test("is 1,000 for a server's client, and doesn't count what the server holds", () => {
    const [server, socket, onError] = [new Bus(), fakeSocket(), vi.fn()];
    const { close } = acceptSocket(server, socket, { outgoing: ['**'], onError });
    const want = (name) => socket.say(JSON.stringify(recorded.want.with(4, name)));
    times(2000, (index) => (retain(server, `held${index}`), want(`held${index}`)));
    times(1000, (index) => want(`other${index}`));
    expect(onError).not.toHaveBeenCalled();
    want('cart.items');
    times(1000, (index) => want(`more${index}`));
    close();
    expect(onError).toHaveBeenCalledOnce();
    expect(socket.sent.map(shapeOf)).toContain(shapeOf(recorded.dropped.with(2, 1)));
  });

  test('is never met by 12,000 values that come and go, and they leave nothing on the way', async () => {
    const { net, join } = star();
    const [onError, heaps] = [vi.fn(), []];
    const [{ bus }] = times(2, () => join({ ...ALL, onError }, { ...ALL, onError }));
    for (let round = 0; round < 60; round++) {
      const controller = new AbortController();
      times(200, (index) => retain(bus, `row.${round}.${index}`, 0, controller));
      await net.settle();
      controller.abort();
      await net.pass(1000);
      net.sent.length = 0;
      if (round % 29 !== 1) continue;
      vi.useRealTimers();
      heaps.push(await heapInUse());
      vi.useFakeTimers();
    }
    expect(onError).not.toHaveBeenCalled();
    expect(heaps[2] - heaps[1]).toBeLessThan(4_000_000);
  });
});

// Every later release must go on reading frames-v1-retained-0.3.json: add files beside it, and never edit it.
describe('the recorded frames of 0.3.0', () => {
  test('are read', async () => {
    const [net, bus, onError, onReady] = [createNetwork(), new Bus(), vi.fn(), vi.fn()];
    const [[endpoint], cart, heard] = [net.pair(), retain(bus, 'cart.items'), heardBy(bus)];
    const sentOf = (kind) => net.sent.filter((frame) => frame[3] === kind);
    net.start(bus, endpoint, { ...ALL, onError });
    cart.ready.then(onReady);
    for (const kind of ['offer', 'value']) endpoint.receive(recorded[kind]);
    await net.pass(2000);
    expect([cart.get(), heard, onReady.mock.calls]).toEqual([['tea'], [], []]);
    endpoint.receive(recorded.searched.with(5, sentOf('want')[0][6]));
    for (const kind of ['want', 'unwant', 'dropped']) endpoint.receive(recorded[kind]);
    bus.on('cart.items', () => bus.stopEvent());
    cart.set(['jam']);
    await net.settle();
    expect([onReady, onError].map(({ mock }) => mock.calls.length)).toEqual([1, 1]);
    expect([sentOf('value').length, sentOf('searched')[0].slice(5)]).toEqual([1, [8001, 16]]);
  });

  test('are written alike', async () => {
    const [net, controller] = [createNetwork(), new AbortController()];
    const { a, b } = await net.linkedPair();
    const [cart] = [a, b].map((bus) => retain(bus, 'cart.items', [], controller));
    await net.settle();
    a.on('cart.items', () => a.stopEvent());
    cart.set(['tea']);
    controller.abort();
    for (const kind of ['offer', 'want', 'value', 'searched', 'unwant'])
      expect(shapesLike(recorded[kind], net.sent)).toContain(shapeOf(recorded[kind]));
  });
});
