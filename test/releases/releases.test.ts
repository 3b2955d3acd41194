// The two promises, held against the earlier releases' own files: programs keep working, and old and new understand
// each other.

import { readdirSync } from 'node:fs';
import { createRequire } from 'node:module';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { imports } from '../../e2e/support/imports.mjs';
import { throwing } from '../support/helpers.js';
import { ALL, codeOf, createNetwork, heardBy } from '../support/network.js';
import { loadBrowserFile, released, RELEASES, releasesSince } from '../support/releases.js';

const built = (file, globals?) => loadBrowserFile(`dist/${file}.min.js`, globals);
const copyOf = (release, file, globals?) =>
  release === 'new' ? built(file, globals) : released(release, file, globals);
const copies = Object.fromEntries([...RELEASES, 'new'].map((release) => [release, copyOf(release, 'busbar')]));

/** Every path to a member, through classes and their prototypes. */
function namesIn(value, path = '', depth = 3) {
  if (Object(value) !== value || !depth) return [];
  const keys = Object.getOwnPropertyNames(value).filter(
    (key) => !/^(arguments|caller|length|name|constructor)$/.test(key),
  );
  return keys.flatMap((key) => [`${path}.${key}`, ...namesIn(value[key], `${path}.${key}`, depth - 1)]);
}

const files = RELEASES.flatMap((release) =>
  readdirSync(`test/releases/${release}`).map((file) => [file.split('.')[0], release]),
);

test.each(files)('%s has every name that it had in %s', (file, release) => {
  const [before, now] = [released(release, file, {}), built(file, {})];
  const has = (path) =>
    path
      .split('.')
      .slice(1)
      .reduce((value, key) => value?.[key], now) !== undefined;
  expect(imports.map((entry) => entry.file)).toContain(file);
  expect([typeof now, namesIn(before).filter((path) => !has(path))]).toEqual([typeof before, []]);
});

test.each(RELEASES)("it and %s read each other's Calamity messages from JSON", (release) => {
  const both = [released(release, 'calamity', {}), built('calamity', {})];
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

const ORDERS = RELEASES.flatMap((release) => [
  [release, 'new'],
  ['new', release],
]);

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

  test.each(Object.keys(copies))('both link one %s bus, and all crosses it, also what was sent early', async (kind) => {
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
    const [made, found] = [first, second].map((kind) => copyOf(kind, 'busbar', page).globalBus());
    expect(found).toBe(made);
  });
});

test.each(RELEASES)('onError can be set on a global bus that %s made', (release) => {
  const [page, onError] = [{}, vi.fn()];
  released(release, 'busbar', page).globalBus().on('a', throwing('oops'));
  built('busbar', page).globalBus({ onError }).trigger('a');
  expect(onError.mock.calls).toEqual([['oops', 'a']]);
});

test.each(['core', 'direct', 'full'].flatMap((file) => RELEASES.map((release) => [file, release])))(
  "%s.js shares the global bus with %s, whose link works on this file's bus",
  async (file, release) => {
    const page = {};
    const [net, bus, peer] = [createNetwork(), built(file, page).globalBus(), new copies.new.Bus()];
    const [near, far] = net.pair();
    expect(released(release, 'busbar', page).globalBus()).toBe(bus);
    start(copies[release], bus, near);
    start(built('full'), peer, far);
    await expectToTalk(net, bus, peer);
    await expectToTalk(net, peer, bus);
  },
);

test('what require gives for Calamity is its own C', () => {
  for (const calamity of [built('calamity', {}), createRequire(import.meta.url)('busbar/calamity')])
    expect(calamity.C).toBe(calamity);
});

test('a peer of the first release hears retained values as plain events, and its events set them', async () => {
  const [net, old, holders, onError] = [
    createNetwork(),
    new copies['0.1.0'].Bus(),
    [new copies.new.Bus(), new copies.new.Bus()],
    vi.fn(),
  ];
  const [channels, heard] = [net.broadcast(3), heardBy(old)];
  start(copies['0.1.0'], old, channels[2], { ...ALL, onError });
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
  const [net, old, other, seen] = [createNetwork(), new copies['0.1.0'].Bus(), new copies.new.Bus(), []];
  const [[near, far], value] = [net.pair(), copies.new.retain(old, 'x', 0)];
  value.subscribe((now) => seen.push(now));
  copies.new.retain(other, 'x').set('far');
  start(copies.new, old, near);
  start(copies.new, other, far);
  await net.settle();
  value.set('near');
  expect(seen).toEqual([0, 'far', 'near']);
});

describe.each(releasesSince('0.2.0'))('a link of %s beside one of this release', (older) => {
  /** A bus with a link of each release, in that order. Only the older link carries anything. */
  async function mixed(order, options?) {
    const [net, page, worker, log] = [createNetwork(), new copies.new.Bus(), new copies.new.Bus(), []];
    const [near, far] = net.pair();
    for (const release of order) {
      if (release === 'new') start(copies.new, page, net.pair()[0], {});
      else start(copies[release], page, near, { ...ALL, ...options });
    }
    start(copies.new, worker, far);
    worker.on('**', (name) => log.push(name));
    worker.handle('work', (job) => log.push(job));
    await net.settle();
    return { net, page, log };
  }
  const orders = [[[older, 'new']], [['new', older]]];

  test.each(orders)("keeps a handler's events and commands in order (%j)", async (order) => {
    const [{ net, page, log }, controller] = [await mixed(order), new AbortController()];
    page.on('cause', () => {
      for (const step of [1, 2]) {
        page.trigger(`event ${step}`);
        page.send('work', `command ${step}`);
      }
      codeOf(page.send('work', 'aborted', controller));
      controller.abort();
    });
    page.trigger('cause');
    await net.settle();
    expect(log).toEqual(['cause', 'event 1', 'command 1', 'event 2', 'command 2']);
  });

  test.each(orders)('gives a free place to the next command (%j)', async (order) => {
    const { net, page, log } = await mixed(order, { concurrency: 1 });
    for (const job of 'abc') page.send('work', job);
    await net.settle();
    expect(log).toEqual(['a', 'b', 'c']);
  });
});

test.each(RELEASES)(
  'a command that waits in a hub of %s can be aborted after this release has taken over',
  async (release) => {
    const [net, page, worker, handler] = [createNetwork(), new copies.new.Bus(), new copies.new.Bus(), vi.fn()];
    const [[near, far], controller] = [net.pair(), new AbortController()];
    start(copies[release], page, near);
    const sent = [codeOf(page.send('work', 'aborted', controller)), page.send('work', 'kept')];
    start(copies.new, page, net.pair()[0], {});
    controller.abort('enough');
    worker.handle('work', handler);
    start(copies.new, worker, far);
    await net.outcome(Promise.all(sent));
    expect(handler.mock.calls.map(([job]) => job)).toEqual(['kept']);
  },
);

describe('a worker of 0.2.0 whose owned transport drops and returns', () => {
  test.each([
    ['has been heard to greet', false, ['CLOSED', 'next']],
    ['started first', true, ['next']],
  ])('frees its place if it %s', async (_, isGreetingLost, expected) => {
    vi.useFakeTimers();
    const [net, page, worker, outcomes] = [createNetwork(), new copies.new.Bus(), new copies['0.2.0'].Bus(), []];
    const [near, far] = net.pair();
    const transport = net.transportOn(far);
    worker.handle('work', (job) => job ?? new Promise(() => {}));
    start(copies['0.2.0'], worker, () => transport);
    if (isGreetingLost) near.inbox = [];
    start(copies.new, page, near, { ...ALL, concurrency: 1 });
    for (const job of [undefined, 'next']) codeOf(page.send('work', job)).then((outcome) => outcomes.push(outcome));
    await net.settle();
    transport.end();
    await net.pass(200);
    expect(outcomes).toEqual(expected);
  });
});

test.each(RELEASES)(
  'a frame that has replaced another keeps its early commands, although its parent of %s greets again',
  async (release) => {
    const [net, parent, frame] = [createNetwork(), new copies[release].Bus(), new copies.new.Bus()];
    const [near, far] = net.pair();
    parent.handle('work', () => 'done');
    start(copies[release], parent, near);
    near.receive(['busbar', 1, 4001, 'offer', 5001, []]);
    far.inbox = [];
    start(copies.new, frame, far);
    expect(await net.outcome(codeOf(frame.send('work')))).toBe('done');
  },
);

test.each(releasesSince('0.2.0'))("%s's inspector and retain work with this release's bus and links", async (older) => {
  const [net, a, b, records] = [createNetwork(), new copies.new.Bus(), new copies.new.Bus(), []];
  onTestFinished(released(older, 'inspect').inspect(a, (record) => records.push(record)));
  copies.new.retain(b, 'x').set('far');
  const value = copies[older].retain(a, 'x');
  net.pair().forEach((endpoint, side) => start(copies.new, side ? b : a, endpoint, { ...ALL, label: 'peer' }));
  await net.settle();
  a.trigger('note');
  expect([value.get(), records.at(-1)]).toMatchObject(['far', { name: 'note', sentTo: ['peer'] }]);
});

describe.each(releasesSince('0.2.0'))('retained values with %s', (older) => {
  const mixes = [0, 1, 2, 3, 4, 5, 6, 7].map((bits) => [1, 2, 4].map((bit) => (bits & bit ? older : 'new')));

  test.each(mixes)('a bus of %s with a link of %s and retain of %s catches up, answers and follows', async (...mix) => {
    const [ofBus, ofLink, ofRetain] = mix.map((release) => copies[release]);
    const [net, page, peer] = [createNetwork(), new ofBus.Bus(), new copies.new.Bus()];
    const [near, far] = net.pair();
    start(ofLink, page, near);
    start(copies.new, peer, far);
    const [theirs, ours] = [copies.new.retain(peer, 'theirs'), ofRetain.retain(page, 'ours')];
    for (const { set } of [theirs, ours]) set('first');
    await net.settle();
    const late = [ofRetain.retain(page, 'theirs'), copies.new.retain(peer, 'ours')];
    await net.settle();
    expect(late.map(({ get }) => get())).toEqual(['first', 'first']);
    for (const { set } of late) set('second');
    await net.settle();
    expect([theirs.get(), ours.get()]).toEqual(['second', 'second']);
  });

  test.each(mixes)(
    'a value passes a hub with links of %s and %s, from a holder of %s',
    async (toHolder, toAsker, held) => {
      const [net, holder, hub, asker] = [
        createNetwork(),
        new copies[held].Bus(),
        new copies.new.Bus(),
        new copies.new.Bus(),
      ];
      const [one, other] = [net.pair(), net.pair()];
      copies[held].retain(holder, 'x').set('value');
      start(copies[held], holder, one[0]);
      start(copies[toHolder], hub, one[1]);
      start(copies[toAsker], hub, other[0]);
      start(copies.new, asker, other[1]);
      await net.settle();
      const late = copies.new.retain(asker, 'x');
      await net.settle();
      expect(late.get()).toBe('value');
    },
  );

  test.each([
    [older, 'new'],
    ['new', older],
  ])('retain of %s and then of %s share one value, until both have ended', (...order) => {
    const [bus, controller] = [new copies.new.Bus(), new AbortController()];
    const values = order.map((release) => copies[release].retain(bus, 'x', 0, controller));
    values[0].set(1);
    controller.abort();
    const again = order.map((release) => copies[release].retain(bus, 'x', 'anew'));
    expect([...values, ...again].map(({ get }) => get())).toEqual([1, 1, 'anew', 'anew']);
  });

  test('a latecomer gets the value that the older retain holds on a child', async () => {
    const [net, page, peer] = [createNetwork(), new copies.new.Bus(), new copies.new.Bus()];
    copies[older].retain(page.child('c'), 'x').set('value');
    net.pair().forEach((endpoint, side) => start(copies.new, side ? peer : page, endpoint));
    await net.settle();
    const late = copies.new.retain(peer, 'c.x');
    await net.settle();
    expect(late.get()).toBe('value');
  });

  test('a write from a bus of 0.1.0 with the older link is not sent back to it', async () => {
    const [net, page, peer] = [createNetwork(), new copies['0.1.0'].Bus(), new copies.new.Bus()];
    const [near, far] = net.pair();
    start(copies[older], page, near);
    start(copies.new, peer, far);
    const [atPage, atPeer] = [copies[older].retain(page, 'x'), copies.new.retain(peer, 'x')];
    await net.settle();
    const heard = heardBy(page);
    atPage.set('once');
    await net.settle();
    expect([atPeer.get(), heard]).toEqual(['once', [['x', 'once']]]);
  });
});

test.each(['0.1.0', '0.2.0'])('ready gives a peer of %s less than a second', async (release) => {
  vi.useFakeTimers();
  const [net, page, onReady] = [createNetwork(), new copies.new.Bus(), vi.fn()];
  const [near, far] = net.pair();
  start(copies.new, page, near);
  start(copies[release], new copies[release].Bus(), far);
  copies.new.retain(page, 'x').ready.then(onReady);
  await net.pass(800);
  expect(onReady).not.toHaveBeenCalled();
  await net.pass(100);
  expect(onReady).toHaveBeenCalled();
});
