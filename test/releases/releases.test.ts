// The two promises, held against the first release's own files: programs keep working, and old and new understand
// each other.

import { createRequire } from 'node:module';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { imports } from '../../e2e/support/imports.mjs';
import { throwing } from '../support/helpers.js';
import { ALL, createNetwork, heardBy } from '../support/network.js';
import { loadBrowserFile, released } from '../support/releases.js';

const built = (file, globals?) => loadBrowserFile(`dist/${file}.min.js`, globals);
const copies = { old: released('busbar'), new: built('busbar') };

/** Every path to a member, through classes and their prototypes. */
function namesIn(value, path = '', depth = 3) {
  if (Object(value) !== value || !depth) return [];
  const keys = Object.getOwnPropertyNames(value).filter(
    (key) => !/^(arguments|caller|length|name|constructor)$/.test(key),
  );
  return keys.flatMap((key) => [`${path}.${key}`, ...namesIn(value[key], `${path}.${key}`, depth - 1)]);
}

test.each(['busbar', 'nats', 'calamity', 'eve', 'mbus', 'observable', 'ventage'])(
  '%s has every name that it had',
  (file) => {
    const [before, now] = [released(file, {}), built(file, {})];
    const has = (path) =>
      path
        .split('.')
        .slice(1)
        .reduce((value, key) => value?.[key], now) !== undefined;
    expect(imports.map((entry) => entry.file)).toContain(file);
    expect([typeof now, namesIn(before).filter((path) => !has(path))]).toEqual([typeof before, []]);
  },
);

test("each reads the other's Calamity messages from JSON", () => {
  const both = [released('calamity', {}), built('calamity', {})];
  for (const [writer, reader] of [both, both.toReversed()]) {
    const message = Object.assign(new writer.EventMessage('a', { n: 1 }), {
      status: 'error',
      error: new Error('oops'),
    });
    expect(reader.EventMessage.fromJSON(JSON.parse(JSON.stringify(message)))).toMatchObject({
      address: 'a',
      data: { n: 1 },
      status: 'error',
      error: { message: 'oops' },
    });
  }
});

const ORDERS = [
  ['old', 'new'],
  ['new', 'old'],
];

function start(copy, bus, endpoint, options = ALL) {
  const started = copy.link(bus, endpoint, options);
  onTestFinished(started.close);
  return started;
}

/** Checks all that a link carries, from `a` to `b`. */
async function expectToTalk(net, a, b) {
  const [heard, onProgress, controller, signals] = [heardBy(b), vi.fn(), new AbortController(), []];
  const stops = [
    b.handle('double', (value, { progress }) => (progress('half'), value * 2)),
    b.handle('fail', throwing(Object.assign(new RangeError('far'), { code: 'E_FAR' }))),
    b.handle('stall', (_, { signal }) => new Promise(() => signals.push(signal))),
  ];
  await net.settle();
  a.trigger('said', 'hello', 2);
  const sent = [
    a.send('double', 21, { onProgress }),
    a.send('fail'),
    a.send('stall', 0, { signal: controller.signal }),
  ];
  const outcomes = Promise.all(sent.map((promise) => promise.catch((error) => error)));
  await net.settle();
  controller.abort('enough');
  expect(await net.outcome(outcomes)).toMatchObject([42, { name: 'RangeError', code: 'E_FAR' }, 'enough']);
  expect([heard, onProgress.mock.calls, signals[0].reason]).toEqual([[['said', 'hello', 2]], [['half']], 'enough']);
  for (const stop of stops) stop();
}

describe.each(ORDERS)('with the %s copy first, and the %s one second', (first, second) => {
  const [one, other] = [copies[first], copies[second]];

  test.each(['pair', 'broadcast'])('they talk over one wire, a %s, both ways, and notice a goodbye', async (kind) => {
    const [net, a, b] = [createNetwork(), new one.Bus(), new other.Bus()];
    const [near, far] = net[kind](2);
    start(one, a, near);
    const { close } = start(other, b, far);
    await expectToTalk(net, a, b);
    await expectToTalk(net, b, a);
    b.handle('stall', () => new Promise(close));
    await net.settle();
    expect(await net.outcome(a.send('stall'))).toMatchObject({ code: 'CLOSED' });
  });

  test("one's link works on the other's bus, and on its child", async () => {
    const [net, a, b, parent] = [createNetwork(), new other.Bus(), new one.Bus(), new other.Bus()];
    const [[near, far], [up, down], atParent] = [net.pair(), net.pair(), heardBy(parent)];
    start(one, a, near);
    start(one, b, far);
    await expectToTalk(net, a, b);
    await expectToTalk(net, b, a);
    start(one, parent.child('c'), up);
    start(one, a, down);
    parent.handle('c.work', () => 'parent');
    a.trigger('x');
    expect([await net.outcome(a.send('work')), atParent]).toEqual(['parent', [['c.x']]]);
  });

  test.each(['old', 'new'])('both link one %s bus, and all crosses it, also what was sent early', async (kind) => {
    const [net, a, hub, b] = [createNetwork(), new one.Bus(), new copies[kind].Bus(), new other.Bus()];
    const [left, right] = [net.pair(), net.pair()];
    start(one, hub, left[0]);
    start(other, hub, right[0]);
    const heard = [heardBy(a), heardBy(b)];
    a.handle('left', () => 'a');
    b.handle('right', () => 'b');
    hub.trigger('early');
    const early = Promise.all([hub.send('left'), hub.send('right')]);
    start(one, a, left[1]);
    start(other, b, right[1]);
    expect([await net.outcome(early), ...heard]).toEqual([['a', 'b'], [['early']], [['early']]]);
    await expectToTalk(net, a, b);
    await expectToTalk(net, b, a);
  });

  test("each pipes into the other's bus, and in a ring with a link each bus hears an event once", async () => {
    const [net, buses] = [createNetwork(), [new one.Bus(), new other.Bus(), new one.Bus()]];
    const [[near, far], heard] = [net.pair(), buses.map(heardBy)];
    buses[0].pipe('**', buses[1]);
    buses[1].pipe('**', buses[0]);
    buses[1].pipe('**', buses[2]);
    start(other, buses[2], near);
    start(one, buses[0], far);
    for (const [index, bus] of buses.entries()) bus.trigger('x', index);
    await net.settle();
    expect(heard.map((events) => events.map(([, index]) => index).sort())).toEqual(Array(3).fill([0, 1, 2]));
  });

  test('they share the global bus', () => {
    const page = {};
    const [made, found] = [first, second].map((kind) =>
      (kind === 'old' ? released : built)('busbar', page).globalBus(),
    );
    expect(found).toBe(made);
  });
});

test('onError can be set on a global bus that the first release made', () => {
  const [page, onError] = [{}, vi.fn()];
  released('busbar', page).globalBus().on('a', throwing('oops'));
  built('busbar', page).globalBus({ onError }).trigger('a');
  expect(onError.mock.calls).toEqual([['oops', 'a']]);
});

test('what require gives for Calamity is its own C', () => {
  for (const calamity of [built('calamity', {}), createRequire(import.meta.url)('busbar/calamity')])
    expect(calamity.C).toBe(calamity);
});

test('a peer of the first release hears retained values as plain events, and its events set them', async () => {
  const [net, old, holders, onError] = [
    createNetwork(),
    new copies.old.Bus(),
    [new copies.new.Bus(), new copies.new.Bus()],
    vi.fn(),
  ];
  const [channels, heard] = [net.broadcast(3), heardBy(old)];
  start(copies.old, old, channels[2], { ...ALL, onError });
  const values = holders.map((bus, index) => (start(copies.new, bus, channels[index]), copies.new.retain(bus, 'x', 0)));
  values[0].set('new');
  await net.settle();
  const atSecond = heardBy(holders[1]);
  old.trigger('x', 'old');
  await net.settle();
  expect([heard.flat(), values.map(({ get }) => get()), atSecond, onError.mock.calls]).toEqual([
    ['x', 'new', 'x', 'old'],
    ['old', 'old'],
    [['x', 'old']],
    [],
  ]);
});

test("retain works on the first release's bus, and catches up there", async () => {
  const [net, old, other, seen] = [createNetwork(), new copies.old.Bus(), new copies.new.Bus(), []];
  const [[near, far], value] = [net.pair(), copies.new.retain(old, 'x', 0)];
  value.subscribe((now) => seen.push(now));
  copies.new.retain(other, 'x').set('far');
  start(copies.new, old, near);
  start(copies.new, other, far);
  await net.settle();
  value.set('near');
  expect(seen).toEqual([0, 'far', 'near']);
});
