// What links add to a stream. test/bus/iterate.test.ts has what holds on one bus too.

import { Readable } from 'node:stream';
import { isDeepStrictEqual } from 'node:util';
import fc from 'fast-check';
import { beforeEach, describe, expect, onTestFinished, test, vi } from 'vitest';
import { Bus, iterate } from '../../src/index.js';
import { inspect } from '../../src/inspect/index.js';
import { shapeOf } from '../support/frames.js';
import { ALL, createNetwork, heardBy } from '../support/network.js';
import { needs } from '../support/pairing.js';
import { counter, drain, sleep, upTo } from '../support/streams.mjs';
import recorded from './frames-v1-streams-0.3.json';

let net;
beforeEach(() => {
  vi.useFakeTimers();
  net = createNetwork();
});

async function pass(milliseconds = 0) {
  for (let passed = 0; passed <= milliseconds; passed += 100) {
    for (let round = 0; round < 40; round++) {
      await net.settle();
      await vi.advanceTimersByTimeAsync(0);
    }
    if (passed < milliseconds) await vi.advanceTimersByTimeAsync(100);
  }
}

async function passSeconds(seconds) {
  for (let passed = 0; passed < seconds; passed++) {
    await vi.advanceTimersByTimeAsync(1000);
    await net.settle();
  }
}

/** `a` reads, and `b` serves. */
async function serving(handler, ...options) {
  const pair = await net.linkedPair(...options);
  pair.b.handle('rows', handler);
  await pass();
  return pair;
}

const sentOf = (kind) => net.sent.filter((frame) => frame[3] === kind);

test.each([0, 1])('when side %i closes, the items come before CLOSED, and the handler is ended', async (side) => {
  const rows = counter();
  const { a, links } = await serving(rows.handler);
  const iterator = iterate(a, 'rows');
  await pass();
  links[side].close();
  await pass();
  const seen = drain(iterator);
  await pass();
  expect([seen.items, seen.end.code, rows.signal.reason.code, rows.ended]).toEqual([upTo(32), 'CLOSED', 'CLOSED', 1]);
  expect(vi.getTimerCount()).toBe(0);
});

test.each([3, 70])("an item that can't be sent fails the stream after the %i before it", async (good) => {
  const rows = counter((index) => (index < good ? index : { run() {} }));
  const { a } = await serving(rows.handler);
  const seen = drain(iterate(a, 'rows'));
  await pass();
  expect([seen.items, rows.signal.aborted, rows.ended]).toEqual([upTo(good), true, 1]);
  expect(seen.end.message).toMatch(/^"rows" can't be sent over the link/);
});

test.each([
  ['in the middle', 1, [0]],
  ['at the end', 2, [0, 1]],
])('an item that is lost %s ends the stream with CLOSED', async (_, lost, items) => {
  const { a, near } = await serving(counter().handler);
  near.isPaused = true;
  const seen = drain(iterate(a, 'rows', 3));
  await pass();
  near.inbox.splice(lost, 1);
  near.isPaused = false;
  await pass();
  expect(seen).toMatchObject({ items, end: { code: 'CLOSED', message: expect.stringContaining('was lost') } });
});

test('transfer moves each item, also through a hub', async () => {
  needs('hubs', 'far');
  const [reader, hub, worker, moved] = [new Bus(), new Bus(), new Bus(), []];
  const transfer = (name, [item]) => (name === 'rows' && item?.byteLength ? (moved.push(item), [item]) : []);
  net.connect(reader, hub, ALL, { ...ALL, transfer });
  net.connect(hub, worker, ALL, { ...ALL, transfer });
  worker.handle('rows', counter((index) => Uint8Array.of(index).buffer).handler);
  const seen = drain(iterate(reader, 'rows', 50));
  await pass();
  expect(seen.items.map((buffer) => new Uint8Array(buffer)[0])).toEqual(upTo(50));
  expect(moved.map(({ byteLength }) => byteLength)).toEqual(Array(100).fill(0));
});

test('validate checks the payload, and no item', async () => {
  needs('validate');
  const validate = { rows: (length) => (length > 0 ? Number(length) + 1 : Promise.reject(new Error('Too few'))) };
  const { a } = await serving(counter().handler, { ...ALL, validate }, { ...ALL, validate });
  const seen = ['2', 0].map((length) => drain(iterate(a, 'rows', length)));
  await pass();
  expect(seen).toMatchObject([{ items: upTo(3), end: 'done' }, { end: { code: 'INVALID' } }]);
});

test('a stream that waited for a peer runs on a handler that its hub has gained meanwhile', async () => {
  needs('hubs', 'far');
  const { a, b } = await net.linkedPair();
  net.start(b, net.pair()[0]);
  await pass();
  const seen = drain(iterate(a, 'rows', 50));
  await pass();
  b.handle('rows', counter().handler);
  await pass();
  expect(seen).toEqual({ items: upTo(50), end: 'done' });
});

describe('in a pool', () => {
  test.each(['read', 'break'])('a stream has one worker, and keeps its place until its %s', async (how) => {
    const bus = new Bus();
    for (const label of ['x', 'y']) {
      const worker = new Bus();
      worker.handle('rows', counter(() => label).handler);
      net.connect(bus, worker, { ...ALL, concurrency: 1 });
    }
    await pass();
    const [first, second, third] = [1, 2, 3].map(() => iterate(bus, 'rows', 50));
    const waiting = drain(third);
    await pass(500);
    expect([waiting.items, (await first.next()).value]).toEqual([[], 'x']);
    if (how === 'read') drain(second);
    else await second.return();
    await pass();
    expect(waiting).toEqual({ items: Array(50).fill('y'), end: 'done' });
  });

  test('terminateAfter spares a worker for as long as it gives items after a break', async () => {
    needs('terminateAfter', 'near');
    const [bus, worker, onError] = [new Bus(), new Bus(), vi.fn()];
    const { endOf } = net.connectOwned(bus, worker, { ...ALL, terminateAfter: 300, onError });
    worker.handle('rows', async function* () {
      for (;;) yield sleep(200);
    });
    const iterator = iterate(bus, 'rows', 0, { buffer: 8 });
    await pass();
    endOf(1).isPaused = true;
    await iterator.return();
    await pass(1700);
    expect(onError).not.toHaveBeenCalled();
    await pass(400);
    expect(onError.mock.calls[0][0].message).toMatch(/didn't answer the abort of "rows"/);
  });
});

describe('a reader that says nothing', () => {
  test('keeps its stream for as long as its link answers', async () => {
    const { a } = await serving(counter().handler);
    const iterator = iterate(a, 'rows', 50);
    await passSeconds(200);
    const seen = drain(iterator);
    await pass();
    expect(seen).toEqual({ items: upTo(50), end: 'done' });
  });

  test('loses its stream after about a minute if it has died', async () => {
    const rows = counter();
    const { a, near } = await serving(rows.handler);
    iterate(a, 'rows');
    near.isPaused = true;
    await passSeconds(60);
    expect(rows.ended).toBe(0);
    await passSeconds(12);
    expect([rows.ended, rows.signal.reason.code]).toEqual([1, 'CLOSED']);
  });

  test('keeps it while it reads without hearing its link', async () => {
    const rows = counter();
    const { a, near } = await serving(rows.handler);
    const iterator = iterate(a, 'rows', undefined, { buffer: 256 });
    await pass();
    near.isPaused = true;
    for (let count = 0; count < 50; count++) await iterator.next().then(() => passSeconds(2));
    expect(rows.signal.aborted).toBe(false);
  });

  test('keeps it while items trickle in ahead of the pulses', async () => {
    const rows = counter();
    const { a, near } = await serving(rows.handler);
    iterate(a, 'rows');
    near.isPaused = true;
    for (let count = 0; count < 20; count++) await passSeconds(6).then(() => near.receive(near.inbox.shift()));
    expect(rows.signal.aborted).toBe(false);
  });
});

describe('a fast stream', () => {
  const sizesOfFrames = () => sentOf('items').map((frame) => frame[7].length);

  test('has its small items gathered, each as it was at its yield', async () => {
    needs('gathering', 'far');
    const row = { inner: [0] };
    const { a } = await serving(counter((index) => (row.inner.fill(index), row)).handler);
    const seen = drain(iterate(a, 'rows', 70, { buffer: 100 }));
    await pass();
    expect(seen.items.map(({ inner }) => inner[0])).toEqual(upTo(70));
    expect(sizesOfFrames()).toEqual([...Array(32).fill(1), 16, 16, 6]);
  });

  test.each([
    ['long', 'x'.repeat(501)],
    ['one object twice', Array(2).fill({})],
    ['a Map within', { inner: new Map() }],
    ['a Date', new Date(0)],
    ['a BigInt', 1n],
  ])('sends an item at once that is not cheap to copy: %s', async (_, item) => {
    const { a } = await serving(counter(() => item).handler);
    const seen = drain(iterate(a, 'rows', 50, { buffer: 100 }));
    await pass();
    expect([seen.items, sizesOfFrames()]).toEqual([Array(50).fill(item), Array(50).fill(1)]);
  });

  test('has any plain item arrive as its clone would', async () => {
    needs('gathering');
    const odd = [JSON.parse('{"__proto__":{"a":1}}'), 'tea'.match(/e/), Object.assign([], { 1: -0, length: 3 })];
    const items = [...upTo(32), ...odd, ...fc.sample(fc.anything({ withSparseArray: true }), 200)];
    const { a } = await serving(counter((index) => items[index]).handler);
    const seen = drain(iterate(a, 'rows', items.length, { buffer: 300 }));
    await pass();
    expect(isDeepStrictEqual(seen.items, structuredClone(items))).toBe(true);
    expect(sizesOfFrames().length).toBeLessThan(100);
  });

  test('sends what it holds before an event, and when its handler waits', async () => {
    needs('gathering', 'far');
    const { a, b } = await serving(async function* () {
      yield* upTo(35);
      b.trigger('half');
      yield* upTo(5);
      await new Promise(() => {});
    });
    const [seen, heard] = [drain(iterate(a, 'rows', 0, { buffer: 100 })), heardBy(a)];
    await pass();
    const last = net.sent.slice(-3).map(([, , , kind, , , , values]) => values.length ?? kind);
    expect([seen.items.length, heard, last]).toEqual([40, [['half']], [3, 'event', 5]]);
  });

  test('holds up no item of a slow stream, nor its own once it has slowed down', async () => {
    const postedByThen = [];
    const { a } = await serving(async function* (length) {
      yield* upTo(length);
      if (length > 1) vi.setSystemTime(Date.now() + 10);
      yield 'last';
      postedByThen.push(net.sent.at(-1)[7].at(-1));
    });
    drain(iterate(a, 'rows', 40, { buffer: 100 }));
    await pass();
    // This one fills its buffer, and never reaches its last item.
    iterate(a, 'rows', 100, { buffer: 60 });
    await pass();
    drain(iterate(a, 'rows', 1));
    await pass();
    expect(postedByThen).toEqual(['last', 'last']);
  });

  test.each([
    ['the same reader', 0],
    ['another reader', 1],
  ])('is kept apart from a stream that runs beside it for %s', async (_, second) => {
    needs('channel commands');
    const buses = [new Bus(), new Bus(), new Bus()];
    const start = sleep(2000);
    net.broadcast(3).forEach((end, index) => net.start(buses[index], end));
    buses[2].handle('rows', async function* (label) {
      await start;
      for (const index of upTo(60)) yield label + index;
    });
    const seen = [
      drain(iterate(buses[0], 'rows', 'x', { buffer: 100 })),
      drain(iterate(buses[second], 'rows', 'y', { buffer: 100 })),
    ];
    await pass(2000);
    expect(seen.map(({ items }) => items)).toEqual(['x', 'y'].map((label) => upTo(60).map((index) => label + index)));
  });

  test('still moves what transfer lists for a small item', async () => {
    const buffers = upTo(50).map(() => new ArrayBuffer(1));
    const transfer = (name, [{ index }]) => [buffers[index]];
    const { a } = await serving(counter((index) => ({ index })).handler, ALL, { ...ALL, transfer });
    drain(iterate(a, 'rows', 50));
    await pass();
    expect(buffers.filter(({ byteLength }) => byteLength)).toEqual([]);
  });
});

describe('send to a handler that answers in pieces', () => {
  const cancel = vi.fn();

  test.each([
    ['a generator', () => counter().handler(1, {})],
    ['an object that is only iterable', () => ({ [Symbol.asyncIterator]: () => counter().handler(1, {}) })],
    ["a stream of Node's", () => Readable.from([1])],
    ['a ReadableStream', () => new ReadableStream({ cancel })],
  ])('is told to call iterate, for %s', async (kind, handler) => {
    const { a } = await serving(handler);
    const error = await net.outcome(a.send('rows'));
    expect([error.name, error.message]).toEqual(['TypeError', expect.stringMatching(/"rows".*call iterate/)]);
    if (kind === 'a ReadableStream') expect(cancel).toHaveBeenCalledOnce();
  });

  test('still gets the data of a result that is also iterable', async () => {
    const { a } = await serving(() => ({ page: [1, 2], async *[Symbol.asyncIterator]() {} }));
    expect(await net.outcome(a.send('rows'))).toEqual({ page: [1, 2] });
  });
});

test('the inspector has one record of a stream on each side, with its count of items', async () => {
  const { a, b } = await serving(counter().handler);
  const records = [];
  for (const bus of [a, b]) onTestFinished(inspect(bus, (record) => records.push(record)));
  drain(iterate(a, 'rows', 100));
  await pass();
  const stopped = iterate(a, 'rows', undefined, { buffer: 3 });
  await pass();
  await stopped.return();
  await pass();
  expect(records).toMatchObject([
    { kind: 'command', outcome: 'ok', items: 100, where: 'local', value: undefined },
    { kind: 'command', outcome: 'ok', items: 100, where: expect.stringContaining('link') },
    { outcome: 'aborted', items: 3 },
    { outcome: 'aborted', items: 3 },
  ]);
});

// Every later release must go on reading frames-v1-streams-0.3.json: add files beside it, and never edit it.
describe('the recorded frames of streams', () => {
  test('are read by the side that serves', async () => {
    const [bus, [endpoint], payloads, rows] = [new Bus(), net.pair(), [], counter()];
    net.start(bus, endpoint);
    const self = net.sent[0][2];
    const play = (frame) => endpoint.receive(frame.map((item) => (item === 7001 ? self : item)));
    bus.handle('rows', (payload, context) => (payloads.push(payload), rows.handler(undefined, context)));
    play(['busbar', 1, 4001, 'offer', 1, [['rows', 0]], null, 1]);
    for (const kind of ['call', 'callWithoutPayload']) play(recorded[kind]);
    await pass();
    play(recorded.read);
    await pass();
    expect([payloads, rows.made]).toEqual([['tea', undefined], 9]);
  });

  test('are read by the side that reads', async () => {
    const [bus, [endpoint]] = [new Bus(), net.pair()];
    net.start(bus, endpoint);
    const self = net.sent[0][2];
    const play = (frame) => endpoint.receive(frame.map((item) => (item === 7001 ? self : item)));
    play(['busbar', 1, 4001, 'offer', 1, [['rows', 0]], null, 1]);
    const seen = [1, 2].map(() => drain(iterate(bus, 'rows', 'tea')));
    for (const kind of ['items', 'pulse', 'result', 'returned']) play(recorded[kind]);
    await pass();
    expect([seen[0], sentOf('read').length]).toEqual([{ items: ['tea'], end: 'done' }, 1]);
    needs('retries', 'near');
    expect(seen[1].end.message).toMatch(/needs Busbar 0.3.0/);
  });

  test('are written alike', async () => {
    const { a } = await serving(async function* (payload) {
      yield payload;
      await sleep(11_000);
    });
    for (const payload of ['tea', undefined]) drain(iterate(a, 'rows', payload, { buffer: 4 }));
    await passSeconds(12);
    for (const kind of ['call', 'callWithoutPayload', 'read', 'items', 'pulse', 'result'])
      expect(net.sent.map(shapeOf)).toContain(shapeOf(recorded[kind]));
  });
});
