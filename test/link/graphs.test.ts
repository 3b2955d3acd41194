import fc from 'fast-check';
import { expect, test, vi } from 'vitest';
import { Bus } from '../../src/index.js';
import { createNetwork, heardBy } from '../support/network.js';

const SIZE = 6;
const node = fc.nat(SIZE - 1);
const NAMES = ['a', 'b'];

/** A link of two buses or a broadcast channel of several, and the names that it carries. */
const edge = fc.record({
  members: fc.uniqueArray(node, { minLength: 2, maxLength: 3 }),
  names: fc.constantFrom(NAMES, NAMES, ['a'], ['b']),
});
const graph = fc.array(edge, { maxLength: 9 });
const choices = fc.infiniteStream(fc.nat(40));

function build(edges) {
  const net = createNetwork();
  const buses = Array.from({ length: SIZE }, () => new Bus());
  for (const { members, names } of edges) {
    const ends = members.length > 2 ? net.broadcast(members.length) : net.pair();
    members.forEach((member, index) => net.start(buses[member], ends[index], { outgoing: names, incoming: ['**'] }));
  }
  return { net, buses };
}

function reachable(edges, start, name) {
  const found = new Set([start]);
  for (const at of found) {
    for (const { members, names } of edges)
      if (names.includes(name) && members.includes(at)) members.forEach((member) => found.add(member));
  }
  return found;
}

test('on any graph of links, every connected bus hears each event exactly once, and those of one origin and name in order', async () => {
  vi.useFakeTimers();
  const triggers = fc.array(fc.tuple(node, fc.constantFrom(...NAMES), fc.nat(12)), { minLength: 1, maxLength: 10 });
  await fc.assert(
    fc.asyncProperty(graph, triggers, choices, async (edges, triggers, choices) => {
      const { net, buses } = build(edges);
      const heard = buses.map(heardBy);
      const choose = () => choices.next().value;
      for (const [serial, [origin, name, steps]] of triggers.entries()) {
        buses[origin].trigger(name, origin, serial);
        for (let step = 0; step < steps; step++) await net.step(choose());
      }
      await net.settle(choose);
      const byStream = (events) =>
        events.sort(([nameA, originA], [nameB, originB]) => nameA.localeCompare(nameB) || originA - originB);
      heard.forEach((events, bus) => {
        const due = triggers.flatMap(([origin, name], serial) =>
          reachable(edges, origin, name).has(bus) ? [[name, origin, serial]] : [],
        );
        expect(byStream(events)).toEqual(byStream(due));
      });
    }),
    { numRuns: 150 },
  );
});

test('on any graph, a command runs exactly once if a handler can be reached, and is NO_HANDLER once none can', async () => {
  vi.useFakeTimers();
  await fc.assert(
    fc.asyncProperty(graph, fc.uniqueArray(node, { maxLength: 2 }), choices, async (edges, servers, choices) => {
      const { net, buses } = build(edges);
      const choose = () => choices.next().value;
      const handler = vi.fn(() => 'done');
      const stops = servers.map((server) => buses[server].handle('a', handler));
      const sendFromAll = async () => {
        await net.settle(choose);
        vi.advanceTimersByTime(500);
        await net.settle(choose);
        return net.outcome(Promise.all(buses.map((bus) => bus.send('a').catch((error) => error.code))));
      };
      const expected = buses.map((_, bus) =>
        servers.some((server) => reachable(edges, bus, 'a').has(server)) ? 'done' : 'NO_HANDLER',
      );
      expect(await sendFromAll()).toEqual(expected);
      expect(handler).toHaveBeenCalledTimes(expected.filter((outcome) => outcome === 'done').length);
      for (const stop of stops) stop();
      expect(await sendFromAll()).toEqual(Array(SIZE).fill('NO_HANDLER'));
    }),
    { numRuns: 60 },
  );
});

test('while peers die and return, every command settles, and none runs twice', async () => {
  vi.useFakeTimers();
  const pairs = fc.array(fc.uniqueArray(node, { minLength: 2, maxLength: 2 }), { minLength: 1, maxLength: 8 });
  const acts = fc.array(fc.tuple(fc.constantFrom('send', 'send', 'cut', 'step', 'wait'), fc.nat(40)), {
    maxLength: 40,
    size: 'max',
  });
  const outcomes = new Set();
  await fc.assert(
    fc.asyncProperty(pairs, fc.constantFrom(undefined, 1), acts, choices, async (pairs, concurrency, acts, choices) => {
      const [net, buses, ran, unsettled] = [
        createNetwork(),
        Array.from({ length: SIZE }, () => new Bus()),
        [],
        new Set(),
      ];
      const [options, choose] = [{ outgoing: ['**'], incoming: ['**'], concurrency }, () => choices.next().value];
      let timeouts = 0;
      const wires = pairs.map(([a, b]) => net.connectOwned(buses[a], buses[b], options, options));
      for (const bus of buses.slice(0, 2))
        bus.handle('work', (job) => new Promise((resolve) => (ran.push(job), setTimeout(resolve, 50))));
      for (const [job, [act, index]] of acts.entries()) {
        if (act === 'cut') wires[index % wires.length].cut();
        if (act === 'wait') await net.pass(100, choose);
        if (act === 'step') for (let step = 0; step < index; step++) await net.step(choose());
        if (act !== 'send') continue;
        unsettled.add(job);
        buses[2 + (index % 4)]
          .send('work', job, { timeout: 20_000 })
          .then(
            () => 'done',
            (error) => error.code,
          )
          .then((outcome) => (outcomes.add(outcome), unsettled.delete(job), outcome === 'TIMEOUT' && timeouts++));
      }
      for (let waited = 0; unsettled.size && waited < 21; waited++) await net.pass(1000, choose);
      expect([[...unsettled], new Set(ran).size]).toEqual([[], ran.length]);
      // Only a peer that never returns leaves a command to time out: one whose very first endpoint was cut.
      if (wires.every(({ links }) => links.every(({ status }) => status !== 'closed'))) expect(timeouts).toBe(0);
      for (const { links } of wires) for (const { close } of links) close();
    }),
    { numRuns: 100 },
  );
  expect([...outcomes]).toEqual(expect.arrayContaining(['CLOSED', 'NO_HANDLER', 'done']));
});
