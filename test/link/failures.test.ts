import { EventEmitter } from 'node:events';
import { runInNewContext } from 'node:vm';
import { describe, expect, test, vi } from 'vitest';
import { Bus } from '../../src/index.js';
import { throwing } from '../support/helpers.js';
import { ALL, createNetwork, heardBy } from '../support/network.js';
import { link, needs } from '../support/pairing.js';
import recorded from './frames-v1.json';

const never = () => new Promise(() => {});
const errorOf = (promise) => promise.catch((error) => error);

test('status follows the peer, and onStatus hears each change with its cause', async () => {
  const [net, a, onStatus] = [createNetwork(), new Bus(), vi.fn()];
  const { links, far } = net.connect(a, new Bus(), { label: 'peer', onStatus });
  const seen = [links[0].status];
  for (const change of [() => {}, links[1].close, () => net.start(new Bus(), far), links[0].close]) {
    change();
    await net.settle();
    seen.push(links[0].status);
  }
  expect([links[0].label, seen]).toEqual(['peer', ['waiting', 'open', 'waiting', 'open', 'closed']]);
  expect(onStatus.mock.calls.map(([status, cause]) => [status, cause?.message])).toEqual([
    ['open', undefined],
    ['waiting', 'A peer of "peer" has closed its link'],
    ['open', undefined],
    ['closed', undefined],
  ]);
});

describe('an endpoint that ends', () => {
  test.each([
    [new Error('broken'), 1],
    [undefined, 0],
  ])('with the cause %s closes its link, and onError hears %i times', async (cause, times) => {
    const [net, a, b, onError] = [createNetwork(), new Bus(), new Bus(), vi.fn()];
    const [near, far] = net.pair();
    const transport = net.transportOn(near);
    const started = net.start(a, transport, { ...ALL, onError, concurrency: 1 });
    net.start(b, far);
    b.handle('work', never);
    await net.settle();
    const sent = [a.send('work'), a.send('work')].map(errorOf);
    transport.end(cause);
    transport.end(cause);
    expect(await Promise.all(sent)).toMatchObject(Array(2).fill({ code: 'CLOSED', cause: cause ?? expect.any(Error) }));
    expect([started.status, onError.mock.calls.length, transport.close.mock.calls]).toEqual(['closed', times, []]);
    await expect(a.send('work')).rejects.toMatchObject({ code: 'NO_HANDLER' });
  });

  test('before any peer has answered rejects ready, also if it is owned', async () => {
    vi.useFakeTimers();
    const [net, cause] = [createNetwork(), new Error('no such script')];
    const transport = net.transportOn(net.pair()[0]);
    const { ready } = net.start(new Bus(), () => transport, { onError() {} });
    transport.end(cause);
    await expect(ready).rejects.toMatchObject({ code: 'CLOSED', cause });
    expect([vi.getTimerCount(), transport.close.mock.calls.length]).toEqual([0, 1]);
  });

  test('while it is being listened to leaves nothing behind', async () => {
    const stop = vi.fn();
    const { status } = link(new Bus(), { post() {}, listen: (_, end) => (end(), stop) });
    expect([status, stop.mock.calls.length]).toEqual(['closed', 1]);
  });
});

describe('an owned endpoint', () => {
  test('is made again, while events and new commands wait, and closed with the link', async () => {
    vi.useFakeTimers();
    const [net, a, b] = [createNetwork(), new Bus(), new Bus()];
    const [{ cut, links, transports }, heard] = [net.connectOwned(a, b), heardBy(b)];
    b.handle('work', (job) => (job === 'lost' ? never() : job));
    await net.settle();
    const [inFlight, first] = [errorOf(a.send('work', 'lost')), transports[0]];
    cut();
    a.trigger('meanwhile');
    const waiting = a.send('work', 'done');
    expect([links[0].status, (await inFlight).code]).toEqual(['waiting', 'CLOSED']);
    await net.pass(200);
    expect([links[0].status, await waiting, heard]).toEqual(['open', 'done', [['meanwhile']]]);
    links[0].close();
    expect([first, transports[0]].map(({ close }) => close.mock.calls.length)).toEqual([1, 1]);
  });

  test('that is a port is closed with its link, unlike one that is given', () => {
    const ports = [1, 2].map(() => Object.assign(new EventTarget(), { postMessage() {}, close: vi.fn() }));
    for (const endpoint of [() => ports[0], ports[1]]) link(new Bus(), endpoint).close();
    expect(ports.map(({ close }) => close.mock.calls.length)).toEqual([1, 0]);
  });

  test('that keeps failing is tried after random pauses that grow to 10 seconds', async () => {
    vi.useFakeTimers();
    const [net, times] = [createNetwork(), []];
    const [near, far] = net.pair();
    const transport = net.transportOn(near);
    const make = () => (times.push(Date.now()) > 1 ? throwing(new Error('not yet'))() : transport);
    const { close } = net.start(new Bus(), make, { onError() {} });
    net.start(new Bus(), far);
    await net.settle();
    transport.end();
    vi.advanceTimersByTime(120_000);
    close();
    const pauses = times.slice(1).map((time, index) => time - times[index]);
    const limits = pauses.map((_, index) => Math.min(200 * 2 ** index, 10_000));
    expect(pauses.filter((pause, index) => pause < limits[index] / 2 - 1 || pause > limits[index])).toEqual([]);
    expect([new Set(pauses.slice(6)).size > 5, vi.getTimerCount()]).toEqual([true, 0]);
  });
});

test.each([
  [true, [['late']]],
  [false, [['early'], ['late']]],
])('a Transport whose isBroadcast is %s gives a peer that comes later %j', async (isBroadcast, events) => {
  const [net, a, b] = [createNetwork(), new Bus(), new Bus()];
  const heard = heardBy(b);
  const [near, far] = net.pair().map((endpoint) => Object.assign(net.transportOn(endpoint), { isBroadcast }));
  net.start(a, near);
  a.trigger('early');
  await net.settle();
  net.start(b, far);
  await net.settle();
  a.trigger('late');
  await net.settle();
  expect(heard).toEqual(events);
});

describe('an error that crosses', () => {
  async function crossed(error) {
    const net = createNetwork();
    const { a, b } = await net.linkedPair();
    b.handle('fail', throwing(error));
    await net.settle();
    return net.outcome(a.send('fail'));
  }

  test('keeps its cause, the errors that it gathers, and its plain fields, but no others', async () => {
    const inner = Object.assign(new TypeError('inner', { cause: { id: 7 } }), {
      status: 404,
      retry: false,
      request: {},
    });
    const error = await crossed(new AggregateError([inner, 'text'], 'outer', { cause: new RangeError('root') }));
    expect([error, error.cause, error.errors[0]].map(({ constructor }) => constructor)).toEqual([
      AggregateError,
      RangeError,
      TypeError,
    ]);
    expect(error.errors).toMatchObject([{ message: 'inner', status: 404, retry: false, cause: { id: 7 } }, 'text']);
    expect(error.errors[0]).not.toHaveProperty('request');
  });

  test('may come from another realm', async () => {
    const error = await crossed(runInNewContext("Object.assign(new TypeError('far'), { code: 'E_FAR', status: 1 })"));
    expect([error instanceof TypeError, error.code, error.status]).toEqual([true, 'E_FAR', 1]);
  });

  test('brings 100 errors in all, and the rest stay behind', async () => {
    const chain = Array.from({ length: 150 }).reduce((cause) => new Error('wrapped', { cause }), undefined);
    const lengthOf = (error) => (error ? 1 + lengthOf(error.cause) : 0);
    expect(lengthOf(await crossed(chain))).toBe(100);
    const many = new AggregateError(Array.from({ length: 150 }, () => new Error('one')));
    expect((await crossed(many)).errors).toHaveLength(99);
  });

  test("is not lost to a cause that is itself, or that can't be sent", async () => {
    const looped = new Error('looped');
    looped.cause = looped;
    expect((await crossed(looped)).cause.cause.message).toBe('looped');
    expect((await crossed(new Error('kept', { cause: { callback() {} } }))).message).toBe('kept');
  });
});

test.each([
  [{ outgoing: ['other'] }, ALL, `No link's outgoing matches it: they have ["other"].`],
  [{ outgoing: ['job*'] }, ALL, `No link's outgoing matches it: they have ["job*"], and * must be a whole segment.`],
  [{ ...ALL, label: 'pool' }, {}, 'No peer of "pool" offers it: check the name, and incoming and handle() there.'],
])('with the lists %j and %j, NO_HANDLER says: %s', async (near, far, reason) => {
  if (near.label === undefined) needs('long reasons', 'near');
  for (const isEarly of [true, false]) {
    const [net, a, b] = [createNetwork(), new Bus(), new Bus()];
    b.handle('job.run', () => {});
    net.connect(a, b, near, far);
    if (!isEarly) await net.settle();
    expect((await net.outcome(a.send('job.run'))).message).toBe(`Nothing handles the command "job.run". ${reason}`);
  }
});

test('NO_HANDLER tells of on in place of handle, but not of a pattern that merely hears everything', async () => {
  const bus = new Bus();
  bus.on(['**', 'c.save'], () => {});
  expect((await errorOf(bus.child('c').send('save'))).message).toBe(
    'Nothing handles the command "save". The name has only event handlers: a command needs handle(), not on().',
  );
  expect((await errorOf(bus.send('load'))).message).toBe('Nothing handles the command "load"');
});

describe('tabs', () => {
  test.each([false, true])(
    '50 that start together post a handful of frames each (on a subclass: %s)',
    async (isSubclass) => {
      needs('crowds');
      vi.useFakeTimers();
      const net = createNetwork();
      const buses = net.broadcast(50, isSubclass).map((channel, index) => {
        const bus = new Bus();
        bus.handle(`who.${index}`, () => index);
        net.start(bus, channel);
        return bus;
      });
      await net.pass(1000);
      expect(net.sent.length).toBeLessThanOrEqual(50 * 5);
      expect(await net.outcome(Promise.all(buses.map((bus, index) => bus.send(`who.${49 - index}`))))).toEqual(
        buses.map((_, index) => 49 - index),
      );
    },
  );

  test('peers of different realms on a channel that is not known as one stop greeting each other', async () => {
    const net = createNetwork();
    const [near] = net.pair();
    net.start(new Bus(), near);
    const greet = () => [4001, 4002].forEach((id) => near.receive(recorded.offer.with(2, id).with(4, id)));
    const hellos = () => net.sent.filter((frame) => frame[3] === 'hello').length;
    [1, 2].forEach(greet);
    const before = hellos();
    greet();
    expect(hellos()).toBe(before);
  });
});

describe('limits', () => {
  test('past 1,000 peers the oldest is forgotten', async () => {
    needs('crowds', 'near');
    const [net, bus] = [createNetwork(), new Bus()];
    const [channel] = net.broadcast(1);
    net.start(bus, channel);
    const join = (id) => channel.receive(recorded.offer.with(2, id));
    join(1);
    const settled = vi.fn();
    bus.send('price.get').catch(settled);
    for (let id = 2; id <= 1000; id++) join(id);
    await net.settle();
    expect(settled).not.toHaveBeenCalled();
    join(1001);
    await net.settle();
    expect(settled.mock.calls).toMatchObject([[{ code: 'CLOSED' }]]);
  });

  test('a command crosses 16 links, and no more', async () => {
    needs('hubs');
    const [net, buses] = [createNetwork(), Array.from({ length: 18 }, () => new Bus())];
    buses.slice(1).forEach((bus, index) => net.connect(buses[index], bus));
    buses[17].handle('work', () => 'done');
    await net.settle();
    expect([await net.outcome(buses[1].send('work')), (await net.outcome(buses[0].send('work'))).code]).toEqual([
      'done',
      'NO_HANDLER',
    ]);
  });

  test('an event crosses with 10,000 arguments, and no more', async () => {
    const net = createNetwork();
    const { a, b } = await net.linkedPair();
    const heard = heardBy(b);
    for (const count of [10_001, 10_000]) a.trigger('many', ...Array(count).fill(0));
    await net.settle();
    expect(heard.map((event) => event.length - 1)).toEqual([10_000]);
  });
});

test("a message that can't be read goes to onError, and the link goes on", async () => {
  const [net, onError] = [createNetwork(), vi.fn()];
  const { near, links } = await net.linkedPair({ label: 'w', onError });
  near.dispatchEvent(new Event('messageerror'));
  expect([onError.mock.calls, links[0].status]).toEqual([
    [[new Error('A message from a peer of "w" could not be read')]],
    'open',
  ]);
});

test('without structuredClone, as under jsdom, what is sent early still arrives', async () => {
  const [net, a, b] = [createNetwork(), new Bus(), new Bus()];
  const heard = heardBy(b);
  b.handle('work', (value) => value);
  net.connect(a, b);
  vi.stubGlobal('structuredClone', undefined);
  a.trigger('early', 1);
  const sent = a.send('work', 2);
  vi.unstubAllGlobals();
  expect([await net.outcome(sent), heard]).toEqual([2, [['early', 1]]]);
});

test("a port in the shape of Electron's MessagePortMain works, and ends", async () => {
  const { port1, port2 } = new MessageChannel();
  const main = Object.assign(new EventEmitter(), {
    postMessage: (message) => port1.postMessage(message),
    start: () =>
      void port1
        .on('message', (data) => main.emit('message', { data, ports: [] }))
        .on('close', () => main.emit('close')),
  });
  const [a, b] = [new Bus(), new Bus()];
  link(a, main, ALL);
  link(b, port2, ALL);
  b.handle('work', (isLast) => (isLast ? new Promise(() => port2.close()) : 'done'));
  expect([await a.send('work'), (await errorOf(a.send('work', true))).code]).toEqual(['done', 'CLOSED']);
});

const fileFrame = { postMessage() {} };
fileFrame.window = fileFrame;

test.each([
  ['a file: frame', fileFrame, { origin: 'file://' }, 'link a MessagePort'],
  ['a socket', { send() {}, readyState: 1 }, {}, 'use linkSocket or acceptSocket'],
  ['a function that makes nothing', () => {}, {}, 'a worker, port, channel or window'],
  ['a concurrency of 0', { post() {}, listen() {} }, { concurrency: 0 }, 'concurrency to be 1 or more, got 0'],
])('%s is refused at the call', (_, endpoint, options, message) => {
  expect(() => link(new Bus(), endpoint, options)).toThrow(message);
});

test("an extension's port is refused with a pointer to its recipe, unless it has been made a Transport", () => {
  const port = { postMessage() {}, onMessage: { addListener() {} } };
  expect(() => link(new Bus(), port)).toThrow(TypeError);
  expect(() => link(new Bus(), () => port)).toThrow('wrap it in a Transport, as in docs/extensions.md');
  const { status, close } = link(new Bus(), { ...port, post() {}, listen: () => () => {} });
  close();
  expect(status).toBe('waiting');
});

test('offers that differ only in their order are no news, which would circle a ring for ever', async () => {
  needs('hubs', 'near');
  const [net, hub] = [createNetwork(), new Bus()];
  const [endpoint] = net.pair();
  net.start(hub, endpoint);
  net.connect(hub, new Bus());
  async function framesAfter(names) {
    endpoint.receive(
      recorded.offer.with(
        5,
        names.map((name) => [name, 0]),
      ),
    );
    await net.settle();
    return net.sent.splice(0);
  }
  await framesAfter(['a', 'b']);
  expect(await framesAfter(['b', 'a'])).toEqual([]);
  expect(await framesAfter(['b'])).toHaveLength(1);
});

test('a first endpoint that greets, and ends before it has answered, is not made again', async () => {
  const [net, bus, cause] = [createNetwork(), new Bus(), new Error('It threw just after link()')];
  const [endpoint] = net.pair();
  const transport = net.transportOn(endpoint);
  const started = net.start(bus, () => transport, { ...ALL, onError() {} });
  const sent = errorOf(bus.send('work', 0, { timeout: 50 }));
  endpoint.receive(recorded.hello);
  transport.end(cause);
  expect([await sent, started.status]).toMatchObject([{ code: 'CLOSED', cause }, 'closed']);
});

test.each([
  [
    'its signal is none',
    { post() {}, listen() {} },
    { signal: new AbortController() },
    'the signal to be an AbortSignal',
  ],
  ['its transport throws', { post() {}, listen: throwing(new Error('broken')) }, {}, 'broken'],
])('a link that throws because %s leaves nothing behind', async (_, transport, options, message) => {
  const bus = new Bus();
  expect(() => link(bus, transport, { ...ALL, ...options })).toThrow(message);
  await expect(bus.send('work', 0, { timeout: 50 })).rejects.toMatchObject({ code: 'NO_HANDLER' });
});

test('a transfer that returns no array gets an error that says so', async () => {
  const { a } = await createNetwork().linkedPair({ ...ALL, transfer: (_, [buffer]) => buffer });
  expect(() => a.trigger('pixels', new ArrayBuffer(1))).toThrow('Expected transfer to return an array, got object');
});
