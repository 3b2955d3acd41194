import { describe, expect, test, vi } from 'vitest';
import { Bus, BusError } from '../../src/index.js';
import { throwing } from '../support/helpers.js';
import { ALL, createNetwork } from '../support/network.js';
import { needs } from '../support/pairing.js';

/** Makes `bus` serve "work" without ever answering, and gives the contexts that its handler gets. */
function stall(bus) {
  const contexts = [];
  bus.handle('work', (_, context) => new Promise(() => contexts.push(context)));
  return contexts;
}

function serving(label) {
  const bus = new Bus();
  bus.handle('work', () => label);
  return bus;
}

const sendMany = (bus, times) => Promise.all(Array.from({ length: times }, () => bus.send('work')));

test('progress and the result cross, and the reply needs no listing', async () => {
  const [net, onProgress] = [createNetwork(), vi.fn()];
  const { a, b } = await net.linkedPair({ outgoing: ['work'] }, { incoming: ['work'] });
  b.handle('work', (value, { progress }) => (progress(0.5), progress(), new Set([value])));
  await net.settle();
  expect(await net.outcome(a.send('work', 7, { onProgress }))).toEqual(new Set([7]));
  expect(onProgress.mock.calls).toEqual([[0.5], [undefined]]);
});

test('a command outside outgoing or incoming, or no longer handled, is NO_HANDLER', async () => {
  const [net, handler] = [createNetwork(), vi.fn()];
  const { a, b } = await net.linkedPair({ outgoing: ['out', 'gone'] }, { incoming: ['in', 'gone'] });
  const stops = ['out', 'in', 'gone'].map((name) => b.handle(name, handler));
  await net.settle();
  stops[2]();
  for (const name of ['gone', 'out', 'in']) {
    const error = await net.outcome(a.send(name));
    expect([error instanceof BusError, error.code]).toEqual([true, 'NO_HANDLER']);
    expect(error.message).toMatch(new RegExp(`^Nothing handles the command "${name}"`));
  }
  expect(handler).not.toHaveBeenCalled();
});

test('a handler is known to the peer before any event that is triggered after it', async () => {
  const net = createNetwork();
  const { a, b } = await net.linkedPair();
  const sent = a.next('started').then(() => a.send('work'));
  b.handle('work', () => 'done');
  b.trigger('started');
  net.step();
  expect(await net.outcome(sent)).toBe('done');
});

test('a new handler is offered, although fake timers have dropped the microtask of an earlier one', async () => {
  const net = createNetwork();
  const { a, b } = await net.linkedPair();
  vi.spyOn(globalThis, 'queueMicrotask').mockImplementationOnce(() => {});
  for (const name of ['one', 'two']) b.handle(name, () => name);
  await net.settle();
  expect(await net.outcome(a.send('two'))).toBe('two');
});

test('an error keeps its name, message, stack and code; other thrown values stay what they are', async () => {
  const net = createNetwork();
  const { a, b } = await net.linkedPair();
  const errors = [
    Object.assign(new Error('custom'), { name: 'MyError', code: 'E_MINE' }),
    new TypeError('type'),
    new DOMException('dom', 'AbortError'),
  ];
  const values = ['text', undefined, { message: 'plain' }];
  b.handle('throw', (index) => throwing([...errors, ...values][index])());
  await net.settle();
  const got = await net.outcome(
    Promise.all([0, 1, 2, 3, 4, 5].map((index) => a.send('throw', index).catch((error) => error))),
  );
  const fields = ({ name, message, stack, code }) => ({ name, message, stack, code });
  expect(got.slice(0, 3).map(fields)).toEqual(errors.map(fields));
  expect([got[0] instanceof Error, got[1] instanceof TypeError, ...got.slice(3)]).toEqual([true, true, ...values]);
});

test("a payload, result, progress or thrown value that can't be cloned rejects with the command's name", async () => {
  const net = createNetwork();
  const { a, b } = await net.linkedPair();
  const handlers = {
    payload() {},
    result: () => () => {},
    progress: (_, { progress }) => progress(() => {}),
    thrown: throwing(() => {}),
  };
  for (const [name, handler] of Object.entries(handlers)) b.handle(name, handler);
  await net.settle();
  for (const name of Object.keys(handlers)) {
    const error = await net.outcome(a.send(name, name === 'payload' ? () => {} : 1));
    expect(error.message).toContain(`"${name}" can't be sent over the link`);
  }
});

test('transfer moves a payload, and a result', async () => {
  const [net, transfer] = [createNetwork(), (_, [value]) => [value.buffer]];
  const { a, b } = await net.linkedPair({ ...ALL, transfer }, { ...ALL, transfer });
  const [payload, result] = [Uint8Array.of(1), Uint8Array.of(2)];
  b.handle('work', (bytes) => result.fill(bytes[0] + 10));
  await net.settle();
  expect([await net.outcome(a.send('work', payload)), payload.length, result.length]).toEqual([
    Uint8Array.of(11),
    0,
    0,
  ]);
});

test("an abort and a timeout reach the handler's signal, with the reason", async () => {
  const [net, controller] = [createNetwork(), new AbortController()];
  const { a, b } = await net.linkedPair();
  const contexts = stall(b);
  await net.settle();
  const aborted = a.send('work', 1, { signal: controller.signal });
  controller.abort('enough');
  expect(await net.outcome(aborted)).toBe('enough');
  await expect(a.send('work', 1, { timeout: 1 })).rejects.toMatchObject({ code: 'TIMEOUT' });
  await net.settle();
  expect(contexts.map(({ signal }) => signal.reason.code ?? signal.reason)).toEqual(['enough', 'TIMEOUT']);
});

test('a command that is aborted while it waits for the peer never runs', async () => {
  const [net, controller, a, b] = [createNetwork(), new AbortController(), new Bus(), new Bus()];
  const contexts = stall(b);
  net.connect(a, b);
  const sent = a.send('work', 1, { signal: controller.signal });
  controller.abort('enough');
  expect([await net.outcome(sent), contexts]).toEqual(['enough', []]);
});

test.each([0, 1])(
  'closing side %i rejects the commands in flight with CLOSED, and aborts their handlers',
  async (side) => {
    vi.useFakeTimers();
    const net = createNetwork();
    const { a, b, links } = await net.linkedPair();
    const contexts = stall(b);
    await net.settle();
    const sent = a.send('work');
    await net.settle();
    links[side].close();
    expect(await net.outcome(sent)).toMatchObject({ code: 'CLOSED', message: expect.stringContaining('"work"') });
    expect([contexts[0].signal.reason.code, vi.getTimerCount()]).toEqual(['CLOSED', 0]);
  },
);

describe('a pool', () => {
  test('gives way to a local handler, and takes in turn only the peers that handle the command', async () => {
    const [net, page] = [createNetwork(), new Bus()];
    for (const worker of [serving(1), new Bus(), serving(2)]) net.connect(page, worker);
    await net.settle();
    const stop = page.handle('work', () => 'local');
    expect(await page.send('work')).toBe('local');
    stop();
    expect(await net.outcome(sendMany(page, 4))).toEqual([1, 2, 1, 2]);
  });

  test('shares the commands that were sent before any worker was ready', async () => {
    needs('forming pools', 'near');
    const [net, page] = [createNetwork(), new Bus()];
    for (const label of [1, 2, 3]) net.connect(page, serving(label));
    expect(await net.outcome(sendMany(page, 6))).toEqual([1, 2, 3, 1, 2, 3]);
  });

  test('waits half a second at most for a worker that never starts, and for a lone command not at all', async () => {
    needs('forming pools', 'near');
    vi.useFakeTimers();
    for (const [times, wait] of [
      [2, 500],
      [1, 0],
    ]) {
      const [net, page] = [createNetwork(), new Bus()];
      net.start(page, net.pair()[0]);
      net.connect(page, serving(1));
      const sent = sendMany(page, times);
      await net.settle();
      vi.advanceTimersByTime(wait);
      expect(await net.outcome(sent)).toEqual(Array(times).fill(1));
    }
  });

  test('passes over a peer that has let a command time out, until it speaks again', async () => {
    needs('silent peers', 'near');
    const [net, page] = [createNetwork(), new Bus()];
    const { far } = net.connect(page, serving('stuck'));
    net.connect(page, serving('fine'));
    await net.settle();
    far.isPaused = true;
    await expect(page.send('work', 1, { timeout: 1 })).rejects.toMatchObject({ code: 'TIMEOUT' });
    expect(await net.outcome(sendMany(page, 3))).toEqual(['fine', 'fine', 'fine']);
    far.isPaused = false;
    await net.settle();
    expect(await net.outcome(sendMany(page, 2))).toEqual(['stuck', 'fine']);
  });
});

describe('on a BroadcastChannel', () => {
  test('exactly one tab runs a command, also one sent before any has answered', async () => {
    needs('channel commands');
    const [net, handler] = [createNetwork(), vi.fn()];
    const tabs = net.broadcast(4).map((channel) => {
      const bus = new Bus();
      net.start(bus, channel);
      return bus;
    });
    for (const tab of tabs.slice(2)) tab.handle('work', handler);
    await net.outcome(tabs[0].send('work'));
    await net.outcome(sendMany(tabs[0], 3));
    expect(handler.mock.contexts.map((bus) => tabs.indexOf(bus)).sort()).toEqual([2, 2, 3, 3]);
  });

  test('a command that no tab handles is NO_HANDLER once all have had time to answer', async () => {
    vi.useFakeTimers();
    const [net, bus] = [createNetwork(), new Bus()];
    net.broadcast(2).forEach((channel, index) => net.start(index ? new Bus() : bus, channel));
    const sent = bus.send('work').catch((error) => error.code);
    await net.settle();
    vi.advanceTimersByTime(500);
    expect(await sent).toBe('NO_HANDLER');
  });
});

describe('across a hub', () => {
  test('a command waits for the far worker, and progress, abort and closing cross', async () => {
    needs('hubs', 'far');
    const [net, onProgress, controller] = [createNetwork(), vi.fn(), new AbortController()];
    const [a, hub, b] = [new Bus(), new Bus(), new Bus()];
    const [[near, far], contexts] = [net.pair(), stall(b)];
    net.connect(a, hub);
    net.start(hub, near);
    const sent = [a.send('work', 1, { onProgress, signal: controller.signal }), a.send('work')].map((promise) =>
      promise.catch((error) => error.code ?? error),
    );
    await net.settle();
    const { close } = net.start(b, far);
    await net.settle();
    contexts[0].progress('half');
    await net.settle();
    controller.abort('enough');
    await net.settle();
    close();
    expect(await net.outcome(Promise.all(sent))).toEqual(['enough', 'CLOSED']);
    expect([onProgress.mock.calls, contexts[0].signal.reason]).toEqual([[['half']], 'enough']);
  });

  test("the hub's own filters hold", async () => {
    needs('hubs', 'far');
    const [net, a, hub] = [createNetwork(), new Bus(), new Bus()];
    net.connect(a, hub);
    net.connect(hub, serving(1), { outgoing: ['other'] });
    await net.settle();
    expect((await net.outcome(a.send('work'))).code).toBe('NO_HANDLER');
  });

  test("a child's peer reaches the parent's handlers, and a child reaches the parent's peers", async () => {
    needs('hubs', 'near');
    const [net, page, worker, server] = [createNetwork(), new Bus(), new Bus(), new Bus()];
    net.connect(page.child('a').child('b'), worker);
    net.connect(page, server);
    page.handle('a.b.save', () => 'page');
    server.handle('a.b.load', () => 'server');
    await net.settle();
    const sent = [worker.send('save'), worker.send('load'), page.child('a').send('b.load')];
    expect(await net.outcome(Promise.all(sent))).toEqual(['page', 'server', 'server']);
  });
});
