// What the user's callbacks may do while a link is in the middle of something.

import fc from 'fast-check';
import { describe, expect, test, vi } from 'vitest';
import { Bus, retain } from '../../src/index.js';
import { ALL, createNetwork, heardBy } from '../support/network.js';
import { hasDirect, needs } from '../support/pairing.js';
import recorded from './frames-v1.json';

test('a link that is closed by the abort of a replaced peer stays closed, and takes no more events', async () => {
  const [net, bus] = [createNetwork(), new Bus()];
  const [endpoint] = net.pair();
  const started = net.start(bus, endpoint);
  bus.handle('stall', (_, { signal }) => new Promise(() => (signal.onabort = started.close)));
  endpoint.receive(['busbar', 1, 1, 'offer', 1, []]);
  endpoint.receive(['busbar', 1, 1, 'call', 0, 1, 'stall', 0]);
  endpoint.receive(['busbar', 1, 2, 'offer', 2, [['far', 0]]]);
  const failed = bus.send('far', 0, { timeout: 50 });
  await expect(failed).rejects.toMatchObject({ code: 'NO_HANDLER' });
  expect(started.status).toBe('closed');
});

test.each(['returns', 'throws'])(
  'a function that closes its link, and then %s, is not called again',
  async (ending) => {
    vi.useFakeTimers();
    const [net, transports] = [createNetwork(), []];
    const [endpoint] = net.pair();
    const make = vi.fn(() => {
      if (transports.length) started.close();
      if (transports.length && ending === 'throws') throw new Error('Given up');
      return (transports[transports.length] = net.transportOn(endpoint));
    });
    const started = net.start(new Bus(), make, { ...ALL, onError() {} });
    endpoint.receive(recorded.offer);
    transports[0].end();
    await net.pass(2000);
    expect([make.mock.calls.length, vi.getTimerCount()]).toEqual([2, 0]);
    for (const { close } of transports) expect(close).toHaveBeenCalledOnce();
  },
);

test("a signal that the link's function aborts closes it", () => {
  const [net, controller] = [createNetwork(), new AbortController()];
  const transport = net.transportOn(net.pair()[0]);
  const started = net.start(new Bus(), () => (controller.abort(), transport), { signal: controller.signal });
  expect([started.status, transport.close.mock.calls.length]).toEqual(['closed', 1]);
});

describe('a command that onStatus sends as the link opens', () => {
  test('leaves after all that has waited', async () => {
    const [net, a, b] = [createNetwork(), new Bus(), new Bus()];
    const heard = heardBy(b);
    b.handle('load', (which) => void heard.push(['load', which]));
    net.connect(a, b, { ...ALL, onStatus: (status) => status === 'open' && a.send('load', 'late') });
    a.trigger('login');
    a.send('load', 'early');
    await net.settle();
    expect(heard).toEqual([['login'], ['load', 'early'], ['load', 'late']]);
  });

  test('finds the peer that has come to a channel which all had left', async () => {
    needs('channel commands');
    vi.useFakeTimers();
    const [net, bus, outcomes] = [createNetwork(), new Bus(), []];
    const [ours, ...others] = net.broadcast(3);
    const onStatus = (status) => status === 'open' && outcomes.push(bus.send('who').catch((error) => error));
    net.start(bus, ours, { ...ALL, onStatus });
    for (const [index, channel] of others.entries()) {
      const tab = new Bus();
      tab.handle('who', () => index);
      channel.inbox = [];
      const { close } = net.start(tab, channel);
      await net.pass(1000);
      close();
      await net.settle();
    }
    expect(await Promise.all(outcomes)).toEqual([0, 1]);
  });
});

const SIZE = 3;
const NO_VALUE = { get() {}, set() {}, subscribe() {} };
const deed = fc.tuple(
  fc.constantFrom('send', 'send', 'stall', 'trigger', 'trigger', 'set', 'abort', 'cut', 'close', 'nothing', 'nothing'),
  fc.nat(11),
);
const edge = fc.tuple(
  fc.uniqueArray(fc.nat(SIZE - 1), { minLength: 2, maxLength: 2 }),
  fc.constantFrom('given', 'owned', 'owned', 'channel'),
  fc.constantFrom(undefined, 1),
);

test("whatever the user's callbacks do, commands settle and run once, events come once, values agree, and closed links leave nothing", async () => {
  vi.useFakeTimers();
  await fc.assert(
    fc.asyncProperty(
      fc.array(edge, { minLength: 1, maxLength: 4 }),
      fc.array(deed, { maxLength: 60, size: 'max' }),
      fc.infiniteStream(fc.nat(20)),
      async (edges, script, choices) => {
        const [net, buses] = [createNetwork(), Array.from({ length: SIZE }, () => new Bus())];
        const [deeds, links, cuts, statuses, controllers, happenings, errors] = [[...script], [], [], [], [], [], []];
        const unsettled = new Set();
        function choose() {
          if (net.sent.length > 5000) throw new Error(`The frames don't stop: ${JSON.stringify(net.sent.slice(-8))}`);
          return choices.next().value;
        }
        const values = buses.map((bus) => (hasDirect ? NO_VALUE : retain(bus, 'value')));
        // A direct link hears an event once for each way that it comes by.
        const comesOnce = !hasDirect || edges.length === 1;

        /** Every callback does the next deed, so deeds happen in the middle of whatever the link is doing. */
        function act() {
          const [what, index] = deeds.shift() ?? [];
          const [bus, id] = [buses[index % SIZE], deeds.length];
          if (what === 'send' || what === 'stall') {
            const { signal } = (controllers[controllers.length] = new AbortController());
            unsettled.add(id);
            const settle = () => unsettled.delete(id);
            const options = { signal, timeout: 2000, onProgress: act };
            bus.send(`job${(index + 1) % SIZE}`, [id, what], options).then(settle, settle);
          }
          if (what === 'trigger') bus.trigger('note', id);
          if (what === 'set') values[index % SIZE].set(id);
          if (what === 'abort') controllers.pop()?.abort();
          if (what === 'cut') cuts[index % cuts.length]?.();
          if (what === 'close') links[index % links.length]?.close();
        }

        buses.forEach((bus, at) => {
          bus.on('note', (id) => (comesOnce && happenings.push(`note ${id} at ${at}`), act()));
          bus.handle(`job${at}`, ([id, what], { signal, progress }) => {
            happenings.push(`job ${id}`);
            signal.onabort = act;
            progress();
            act();
            return what === 'stall' ? new Promise(() => {}) : id;
          });
        });
        for (const { subscribe } of values) subscribe((value) => value === undefined || act());
        for (const [members, kind, concurrency] of edges) {
          const ends = members.map((member) => buses[member]);
          const options = ends.map(() => {
            const heard = (statuses[statuses.length] = []);
            const onError = (error) => errors.push(error);
            return { ...ALL, concurrency, onError, onStatus: (status) => (heard.push(status), act()) };
          });
          if (kind === 'channel') {
            links.push(...net.broadcast(2).map((channel, side) => net.start(ends[side], channel, options[side])));
          } else {
            const made = (kind === 'owned' ? net.connectOwned : net.connect)(...ends, ...options);
            links.push(...made.links);
            cuts.push(made.cut);
          }
        }
        while (deeds.length) {
          act();
          await (choose() % 3 ? net.step(choose()) : net.pass(100, choose));
        }
        await net.pass(5000, choose);
        expect([[...unsettled], happenings, errors]).toEqual([[], [...new Set(happenings)], []]);
        edges.forEach(([[near, far]], index) => {
          if (links.slice(2 * index, 2 * index + 2).some(({ status }) => status === 'closed')) return;
          expect([links[2 * index].status, values[near].get()]).toEqual(['open', values[far].get()]);
        });
        for (const { close } of links) close();
        const frames = net.sent.length;
        for (const bus of buses) bus.trigger('note');
        await net.settle();
        expect([net.sent.length, vi.getTimerCount()]).toEqual([frames, 0]);
        for (const heard of statuses) expect(heard.indexOf('closed')).toBe(heard.length - 1);
      },
    ),
  );
});
