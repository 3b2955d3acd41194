// What holds for a stream wherever its handler is.

import { getEventListeners } from 'node:events';
import { PassThrough } from 'node:stream';
import { beforeEach, describe, expect, test, vi } from 'vitest';
import { Bus, iterate } from '../../src/index.js';
import { createNetwork } from '../support/network.js';
import { needs } from '../support/pairing.js';
import { createServer, pass as passTime } from '../support/server.js';
import { counter, drain, sleep, upTo } from '../support/streams.mjs';

beforeEach(() => void vi.useFakeTimers());

/** Each joins the reader's bus to the handler's, or gives the reader's bus for the handler's. */
const WAYS = {
  'on one bus': (net, far) => far,
  'from a child': (net, far) => far.child(),
  'across a link': (net, far, near) => (net.connect(near, far), near),
  'through a hub': (net, far, near, hub = new Bus()) => (net.connect(near, hub), net.connect(hub, far), near),
  'on a channel'(net, far, near) {
    net.broadcast(3).forEach((end, index) => net.start([near, far, new Bus()][index], end));
    return near;
  },
  'from a server': (net, far) => createServer({}, { bus: far }).connect().bus,
  'from a worker behind a server that batches'(net, far) {
    const server = createServer({ batch: true });
    net.connect(server.bus, far);
    return server.connect().bus;
  },
};

const NEEDS = { 'through a hub': ['hubs', 'far'], 'on a channel': ['channel commands'] };

describe.each(Object.keys(WAYS))('%s', (way) => {
  beforeEach(() => NEEDS[way] && needs(...NEEDS[way]));

  async function serving(handler) {
    const [net, far] = [createNetwork(), new Bus()];
    far.handle('rows', handler);
    const bus = WAYS[way](net, far, new Bus());
    async function pass(milliseconds = 500) {
      for (let passed = 0; passed < milliseconds; passed += 10) {
        await net.settle();
        await passTime(10);
      }
    }
    await pass(1000);
    return { bus, pass };
  }

  test.each([0, 1, 32, 100])('%i items come in order, and the handler is not aborted', async (length) => {
    const rows = counter();
    const { bus, pass } = await serving(rows.handler);
    const seen = drain(iterate(bus, 'rows', length));
    await pass();
    expect([seen, rows.ended, rows.signal.aborted]).toEqual([{ items: upTo(length), end: 'done' }, 1, false]);
  });

  test('a payload that is left out is undefined, and an item may be falsy', async () => {
    const { bus, pass } = await serving(async function* (payload) {
      yield* [typeof payload, null, 0, false, ''];
    });
    const seen = [drain(iterate(bus, 'rows')), drain(iterate(bus, 'rows', null))];
    await pass();
    expect(seen.map(({ items }) => items)).toEqual(['undefined', 'object'].map((type) => [type, null, 0, false, '']));
  });

  test.each([
    [undefined, 32],
    [1, 1],
    [5.5, 5],
  ])('with the buffer %s, the handler gets %i items ahead and no more', async (buffer, ahead) => {
    const rows = counter();
    const { bus, pass } = await serving(rows.handler);
    const iterator = iterate(bus, 'rows', undefined, { buffer });
    await pass(100);
    expect(rows.made).toBe(ahead);
    for (let finished = 0; finished < 40; finished++) {
      const read = iterator.next();
      await pass(50);
      expect((await read).value).toBe(finished);
      expect(rows.made - finished).toBeLessThanOrEqual(ahead);
    }
  });

  test('reads that are made at once are answered in order, even if they outnumber the buffer', async () => {
    const { bus, pass } = await serving(counter().handler);
    const iterator = iterate(bus, 'rows', 5, { buffer: 1 });
    const reads = Promise.all(upTo(7).map(() => iterator.next()));
    await pass();
    expect((await reads).map(({ done, value }) => (done ? 'done' : value))).toEqual([...upTo(5), 'done', 'done']);
  });

  test("the handler's error waits behind its items, and is told once", async () => {
    const { bus, pass } = await serving(async function* () {
      yield* upTo(3);
      throw Object.assign(new RangeError('Too far'), { code: 'E_FAR' });
    });
    const iterator = iterate(bus, 'rows');
    await pass();
    const seen = drain(iterator);
    await pass();
    expect(seen).toMatchObject({ items: upTo(3), end: { name: 'RangeError', code: 'E_FAR' } });
    expect(await iterator.next()).toEqual({ done: true, value: undefined });
  });

  test('a break aborts the handler and runs its finally, whose error nobody hears', async () => {
    const rows = counter();
    const { bus, pass } = await serving(async function* (...args) {
      try {
        yield* rows.handler(...args);
      } finally {
        await Promise.reject(new Error('Unheard'));
      }
    });
    const iterator = iterate(bus, 'rows');
    await pass();
    for await (const row of iterator) if (row === 2) break;
    await pass();
    expect([rows.signal.reason.name, rows.ended, (await iterator.next()).done]).toEqual(['AbortError', 1, true]);
  });

  test.each([
    ['still runs', undefined, 'enough'],
    ['is done', 3, undefined],
    ['is done and all is read', 1, undefined],
  ])('an abort drops the unread items and fails the next read, when the handler %s', async (_, length, reason) => {
    const [rows, controller] = [counter(), new AbortController()];
    const { bus, pass } = await serving(rows.handler);
    const iterator = iterate(bus, 'rows', length, { signal: controller.signal });
    await pass();
    await iterator.next();
    controller.abort('enough');
    const seen = drain(iterator);
    await pass();
    expect([seen, rows.signal.reason, rows.ended]).toEqual([{ items: [], end: 'enough' }, reason, 1]);
    expect([(await iterator.next()).done, getEventListeners(controller.signal, 'abort')]).toEqual([true, []]);
  });

  test('the timeout counts only while the reader waits, and progress restarts it', async () => {
    let handlerSignal;
    const { bus, pass } = await serving(async function* (_, { signal, progress }) {
      handlerSignal = signal;
      yield 'first';
      await sleep(1200);
      progress();
      await sleep(200);
      yield 'second';
      await new Promise(() => {});
    });
    const iterator = iterate(bus, 'rows', undefined, { timeout: 300 });
    await pass(1000);
    const seen = drain(iterator);
    await pass(600);
    expect(seen).toEqual({ items: ['first', 'second'], end: undefined });
    await pass(200);
    expect([seen.end.code, handlerSignal.reason.code]).toEqual(['TIMEOUT', 'TIMEOUT']);
  });

  test('a ReadableStream is read without being iterable, and is cancelled during a read', async () => {
    const cancel = vi.fn();
    const { bus, pass } = await serving(async (isEndless) => {
      const start = (controller) => (controller.enqueue('one'), isEndless || controller.close());
      return Object.assign(new ReadableStream({ start, cancel }), { [Symbol.asyncIterator]: undefined });
    });
    const controller = new AbortController();
    const seen = [false, true].map((isEndless) =>
      drain(iterate(bus, 'rows', isEndless, { signal: controller.signal })),
    );
    await pass();
    controller.abort('enough');
    await pass();
    expect(seen).toEqual(['done', 'enough'].map((end) => ({ items: ['one'], end })));
    expect(cancel.mock.calls).toEqual([['enough']]);
  });

  test.each([0, 200])(
    "an idle stream of Node's that is returned after %i ms is closed, and may still fail",
    async (delay) => {
      const source = new PassThrough({ objectMode: true });
      const { bus, pass } = await serving(() => sleep(delay).then(() => source));
      const iterator = iterate(bus, 'rows');
      await pass(100);
      await iterator.return();
      await pass();
      expect([source.destroyed, source.emit('error', new Error('Too late'))]).toEqual([true, true]);
    },
  );

  test.each([7, undefined, [1, 2], [1].values()])(
    'a handler that gives %s is told to be one for send',
    async (result) => {
      const { bus, pass } = await serving(() => result);
      const seen = drain(iterate(bus, 'rows'));
      await pass();
      expect(seen.end).toMatchObject({ name: 'TypeError', message: expect.stringMatching(/"rows".*call send/) });
    },
  );

  test('a command that nothing handles fails at the first read', async () => {
    const { bus, pass } = await serving(counter().handler);
    const seen = drain(iterate(bus, 'absent'));
    await pass();
    expect(seen.end.code).toBe('NO_HANDLER');
  });
});

function busWith(handler) {
  const bus = new Bus();
  bus.handle('rows', handler);
  return bus;
}

test('even an endless buffer holds 10,000 items at most', async () => {
  const rows = counter();
  iterate(busWith(rows.handler), 'rows', undefined, { buffer: Infinity });
  await passTime();
  expect(rows.made).toBe(10_000);
});

test('the timeout is 30 seconds, unless it is Infinity, and no timer outlasts a stream', async () => {
  const bus = busWith(() => new Promise(() => {}));
  const iterators = [undefined, Infinity].map((timeout) => iterate(bus, 'rows', 0, { timeout }));
  const seen = iterators.map(drain);
  await passTime(29_999);
  expect(seen[0].end).toBe(undefined);
  await passTime(100_000);
  expect([seen[0].end.code, seen[1].end]).toEqual(['TIMEOUT', undefined]);
  await iterators[1].return();
  const others = [drain(iterate(busWith(counter().handler), 'rows', 3)), drain(iterate(new Bus(), 'rows'))];
  await passTime();
  expect([seen[1].end, others[0].end, vi.getTimerCount()]).toEqual(['done', 'done', 0]);
});

test('a signal that is aborted already starts no handler, and a handler can abort its own reader', async () => {
  const [rows, controller] = [counter(), new AbortController()];
  const early = drain(iterate(busWith(rows.handler), 'rows', 1, { signal: AbortSignal.abort('early') }));
  await passTime();
  expect([early.end, rows.made]).toEqual(['early', 0]);
  const bus = busWith((...args) => (controller.abort('own'), rows.handler(...args)));
  const own = drain(iterate(bus, 'rows', undefined, { signal: controller.signal }));
  await passTime();
  expect([own, rows.signal.reason, rows.ended]).toEqual([{ items: [], end: 'own' }, 'own', 1]);
});

test('on one bus, send gives the iterable itself, and iterate the items themselves', async () => {
  const item = {};
  const bus = busWith(counter(() => item).handler);
  expect((await (await bus.send('rows')).next()).value).toBe(item);
  expect((await iterate(bus, 'rows').next()).value).toBe(item);
});

test.each([
  [[{}, 'rows'], 'Expected a Bus'],
  [[new Bus(), ''], 'Expected the name'],
  [[new Bus(), 'rows', 0, 5], 'Expected the options to be an object, got 5'],
  [[new Bus(), 'rows', 0, { buffer: 0 }], 'Expected the buffer of "rows" to be 1 or more, got 0'],
  [[new Bus(), 'rows', 0, { timeout: -1 }], 'Expected the timeout of "rows" to be 0 or more'],
  [[new Bus(), 'rows', 0, { signal: {} }], 'Expected the signal'],
])('a bad argument throws at once (%#)', (args, message) => {
  expect(() => iterate(...args)).toThrow(message);
});
