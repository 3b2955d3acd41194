import { getEventListeners } from 'node:events';
import { describe, expect, test, vi } from 'vitest';
import { Bus, Emitter } from '../../src/index.js';
import { anotherCopy, isCollected, throwing, thrownBy } from '../support/helpers.js';
import { ALL, createNetwork, heardBy } from '../support/network.js';
import { link, needs } from '../support/pairing.js';
import recorded from './frames-v1.json';

test("an event crosses once, only if it matches the sender's outgoing and the receiver's incoming, with no echo", async () => {
  const net = createNetwork();
  const { a, b } = await net.linkedPair(
    { outgoing: ['x.*', 'x.both', 'out'], incoming: ['**'] },
    { outgoing: ['**'], incoming: ['x.**', 'in'] },
  );
  const [atA, atB] = [heardBy(a), heardBy(b)];
  for (const name of ['x.both', 'out', 'in']) a.trigger(name, new Map([[1, undefined]]), undefined);
  await net.settle();
  expect([atA.length, atB]).toEqual([3, [['x.both', new Map([[1, undefined]]), undefined]]]);
  expect(JSON.stringify(net.sent)).not.toContain('"in"');
});

test('by default nothing crosses either way', async () => {
  const net = createNetwork();
  const { a, b } = await net.linkedPair({});
  const [atA, atB] = [heardBy(a), heardBy(b)];
  a.trigger('from.a');
  b.trigger('from.b');
  await net.settle();
  expect([atA, atB]).toEqual([[['from.a']], [['from.b']]]);
});

test('a handler that triggers the same name again makes a new event', async () => {
  const net = createNetwork();
  const { a, b } = await net.linkedPair();
  const atA = heardBy(a);
  b.once('ping', () => b.trigger('ping', 'again'));
  a.trigger('ping', 'first');
  await net.settle();
  expect(atA).toEqual([
    ['ping', 'first'],
    ['ping', 'again'],
  ]);
});

test('stopEvent keeps an event from the link, and off() leaves the link alone', async () => {
  const net = createNetwork();
  const { a, b } = await net.linkedPair();
  const atB = heardBy(b);
  a.off();
  a.on('stopped', () => a.stopEvent());
  a.trigger('stopped');
  a.collect('collected');
  await a.triggerAsync('async');
  await net.settle();
  expect(atB).toEqual([['collected'], ['async']]);
});

test("a child's link carries its own names, and its parent hears them under the namespace", async () => {
  const [net, page, worker] = [createNetwork(), new Bus(), new Bus()];
  const atPage = heardBy(page);
  net.connect(page.child('worker'), worker);
  worker.trigger('done');
  await net.settle();
  expect(atPage).toEqual([['worker.done']]);
});

test('in a ring of links and a pipe, each bus hears an event once', async () => {
  const [net, buses] = [createNetwork(), [new Bus(), new Bus(), new Bus()]];
  const heard = buses.map(heardBy);
  net.connect(buses[0], buses[1]);
  net.connect(buses[0], buses[2]);
  buses[1].pipe('**', buses[2]);
  buses[2].pipe('**', buses[1]);
  for (const bus of buses) bus.trigger('x');
  await net.settle();
  expect(heard.map((events) => events.length)).toEqual([3, 3, 3]);
});

test('an event that comes by two links is heard once', async () => {
  const [net, a, b] = [createNetwork(), new Bus(), new Bus()];
  net.connect(a, b);
  net.connect(a, b);
  await net.settle();
  const heard = heardBy(b);
  for (const round of [1, 2]) a.trigger('x', round);
  await net.settle();
  expect(heard).toEqual([
    ['x', 1],
    ['x', 2],
  ]);
});

test('a slow way that lags 30,000 events behind brings no duplicate, and loses none that only it carries', async () => {
  needs('long memory');
  const [net, a, b] = [createNetwork(), new Bus(), new Bus()];
  const slow = net.connect(a, b);
  net.connect(a, b, { outgoing: ['common'] });
  await net.settle();
  const atB = heardBy(b);
  slow.far.isPaused = true;
  a.trigger('rare');
  for (let index = 0; index < 30_000; index++) a.trigger('common');
  await net.settle();
  slow.far.isPaused = false;
  await net.settle();
  expect([atB.length, atB.at(-1)]).toEqual([30_001, ['rare']]);
});

test("a handler's error on the receiving side goes to onError, else the console", async () => {
  const [net, onError, logged] = [createNetwork(), vi.fn(), vi.spyOn(console, 'error').mockImplementation(() => {})];
  const { a, b } = await net.linkedPair(ALL, { ...ALL, onError });
  a.on('to.a', throwing('at a'));
  b.on('to.b', throwing('at b'));
  a.trigger('to.b');
  b.trigger('to.a');
  await net.settle();
  expect([onError.mock.calls, logged.mock.calls]).toEqual([[['at b']], [['at a']]]);
});

test.each([true, false])(
  "a payload that can't be cloned is an error that names the event (ready: %s)",
  async (isReady) => {
    const [net, a, b] = [createNetwork(), new Bus(), new Bus()];
    const [atA, atB] = [heardBy(a), heardBy(b)];
    net.connect(a, b);
    if (isReady) await net.settle();
    expect(() => a.trigger('bad', () => {})).toThrow(/^"bad" can't be sent over the link: .*cloned/);
    a.trigger('good');
    await net.settle();
    expect([atA.length, atB]).toEqual([2, [['good']]]);
  },
);

test.each([true, false])('transfer moves a buffer at the trigger (ready: %s)', async (isReady) => {
  const [net, a, b, { buffer }] = [createNetwork(), new Bus(), new Bus(), Uint8Array.of(1, 2)];
  const atB = heardBy(b);
  net.connect(a, b, { ...ALL, transfer: (name) => (name === 'moved' ? [buffer] : undefined) });
  if (isReady) await net.settle();
  a.trigger('copied', buffer);
  a.trigger('moved', buffer);
  expect(buffer.byteLength).toBe(0);
  await net.settle();
  expect(atB.map(([, got]) => [...new Uint8Array(got)])).toEqual([
    [1, 2],
    [1, 2],
  ]);
});

describe('before the peer is ready', () => {
  test('events and commands wait, and arrive in order as they were, for handlers of the same turn', async () => {
    const [net, a, b, log] = [createNetwork(), new Bus(), new Bus(), []];
    const [near, far] = net.pair();
    const { ready } = net.start(a, near);
    const value = { n: 1 };
    a.trigger('event', value);
    value.n = 2;
    const sent = a.send('command', value);
    value.n = 3;
    a.trigger('event', value);
    value.n = 4;
    await net.settle();
    net.start(b, far);
    await undefined;
    b.on('event', ({ n }) => log.push(n));
    b.handle('command', ({ n }) => log.push(n));
    await net.settle();
    expect([await ready, await sent, log]).toEqual([undefined, 2, [1, 2, 3]]);
  });

  test('the 10,001st event or command is an OVERFLOW, and those before it arrive', async () => {
    const [net, a, b, handler] = [createNetwork(), new Bus(), new Bus(), vi.fn()];
    b.on('event', handler);
    b.handle('command', handler);
    net.connect(a, b);
    const sent = Array.from({ length: 10_000 }, () => (a.trigger('event'), a.send('command')));
    expect(thrownBy(() => a.trigger('event'))).toMatchObject({
      code: 'OVERFLOW',
      message: expect.stringContaining('"event"'),
    });
    await expect(a.send('command')).rejects.toMatchObject({ code: 'OVERFLOW' });
    await net.outcome(Promise.all(sent));
    expect(handler).toHaveBeenCalledTimes(20_000);
  });

  test('a BroadcastChannel queues no events', async () => {
    const [net, alone, later] = [createNetwork(), new Bus(), new Bus()];
    const [[first, second], heard] = [net.broadcast(2), heardBy(later)];
    net.start(alone, first);
    for (let index = 0; index < 10_001; index++) alone.trigger('early');
    await net.settle();
    net.start(later, second);
    alone.trigger('late');
    await net.settle();
    expect(heard).toEqual([['late']]);
  });
});

describe('close', () => {
  test('and the signal remove every listener and timer, and the endpoint can be linked again', async () => {
    vi.useFakeTimers();
    const [net, controller] = [createNetwork(), new AbortController()];
    const { a, b, near, links } = await net.linkedPair({ ...ALL, signal: controller.signal });
    const tabs = net.broadcast(2).map((channel) => net.start(new Bus(), channel));
    await net.settle();
    const atB = heardBy(b);
    controller.abort();
    for (const started of [links[0], ...tabs]) started.close();
    a.trigger('lost');
    await net.settle();
    expect([
      getEventListeners(near, 'message'),
      getEventListeners(controller.signal, 'abort'),
      vi.getTimerCount(),
    ]).toEqual([[], [], 0]);
    net.start(a, near);
    a.trigger('again');
    await net.settle();
    expect(atB).toEqual([['again']]);
  });

  test('before an answer rejects ready and what waits; an aborted signal starts nothing', async () => {
    const [net, bus] = [createNetwork(), new Bus()];
    await expect(net.start(bus, net.pair()[0], { signal: AbortSignal.abort() }).ready).rejects.toMatchObject({
      code: 'CLOSED',
    });
    expect(net.sent).toEqual([]);
    const { ready, close } = net.start(bus, net.pair()[0]);
    const sent = bus.send('work');
    close();
    await expect(ready).rejects.toMatchObject({ code: 'CLOSED' });
    await expect(sent).rejects.toMatchObject({ code: 'CLOSED', message: expect.stringContaining('"work"') });
  });

  test('of the peer ends the queueing, and the bus lets go of the endpoint', async () => {
    const [hub, frames] = [new Bus(), []];
    const reference = new WeakRef(Object.assign(new EventTarget(), { postMessage: (frame) => frames.push(frame) }));
    link(hub, reference.deref(), ALL);
    for (const data of [recorded.offer, recorded.bye])
      reference.deref().dispatchEvent(Object.assign(new Event('message'), { data }));
    await expect(hub.send('price.get')).rejects.toMatchObject({ code: 'NO_HANDLER' });
    for (let index = 0; index < 10_001; index++) hub.trigger('event');
    expect(await isCollected(reference)).toBe(true);
  });
});

test('link takes a bus from another copy, also beside a link of that copy', async () => {
  needs('hubs');
  const [net, other] = [createNetwork(), await anotherCopy('index')];
  const [a, hub, c] = [new Bus(), new other.Bus(), new Bus()];
  const [near, far] = net.pair();
  other.link(hub, near, ALL);
  net.start(a, far);
  net.connect(hub, c);
  c.handle('work', () => 'done');
  const atC = heardBy(c);
  a.trigger('x');
  expect([await net.outcome(a.send('work')), atC]).toEqual(['done', [['x']]]);
});

test.each([
  [() => link(new Emitter(), new EventTarget()), 'Expected a Bus, got object'],
  [() => link(new Bus(), null), 'Expected a worker, port, channel or window to link to, got null'],
  [
    () => link(new Bus(), createNetwork().pair()[0], { outgoing: 'a' }),
    'Expected outgoing to be an array of names and patterns, got "a"',
  ],
  [() => link(new Bus(), createNetwork().pair()[0], { incoming: [''] }), 'non-empty string'],
])('bad arguments are refused at the call: %#', (call, message) => {
  expect(call).toThrow(message);
});

test.each([
  undefined,
  '*',
  '/',
  'null',
  'https://*.example.com',
  'https://example.com/',
  'https://EXAMPLE.com',
  'https://example.com:443',
  'http://[',
])('a window with the origin %s is refused', (origin) => {
  const frame = { postMessage() {} };
  frame.window = frame;
  expect(() => link(new Bus(), frame, { origin })).toThrow('Expected the exact origin');
});
