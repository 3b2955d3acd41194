import { Bus, link, retain } from 'busbar';
import { inspect } from 'busbar/inspect';
import { linkNats } from 'busbar/nats';
import { expect, test as base } from 'playwright/test';
import { z } from 'zod';
import { natsFixture } from '../support/nats.mjs';

const ALL = { outgoing: ['**'], incoming: ['**'] };

const test = base.extend({
  nats: natsFixture,
  /** Links a new bus over a connection of its own, with `handlers` serving its commands. */
  join: ({ nats }, use) =>
    use(async (options = ALL, handlers = {}, user = undefined) => {
      const [bus, connection, heard, errors] = [new Bus(), await nats.connect(user), [], []];
      const { ready, close } = linkNats(bus, connection, { onError: (error) => errors.push(error), ...options });
      bus.on('**', (...event) => heard.push(event));
      for (const [name, handler] of Object.entries(handlers)) bus.handle(name, handler);
      await ready;
      return { bus, connection, heard, errors, close };
    }),
});

/** Once each has had an answer from the server, in this order, what the first had sent has reached the rest. */
async function settle(...members) {
  for (const { connection } of members) await connection.flush();
}

const errorOf = (promise) => promise.catch((error) => error);

test('an event is heard once, with no echo, however many patterns match it, and only under the same prefix', async ({
  join,
}) => {
  const [a, b, other] = [
    await join(),
    await join({ incoming: ['**', 'cart.*', 'cart.**'] }),
    await join({ ...ALL, prefix: 'other.app' }),
  ];
  a.bus.trigger('cart.add', { sku: 'tea' }, undefined);
  await settle(a, b, other);
  expect([a.heard.length, b.heard, other.heard]).toEqual([1, [['cart.add', { sku: 'tea' }, null]], []]);
});

test('validate checks events, retained values and commands, and a rejection goes to onError', async ({ join }) => {
  const validate = { '*': z.object({ due: z.coerce.date('No date') }) };
  const [a, b] = [await join(), await join({ ...ALL, validate }, { plan: ({ due }) => due.getUTCFullYear() })];
  const [good, bad] = [{ due: new Date('2026-06-01') }, { due: 'never' }];
  b.bus.on('note', () => Promise.reject(new Error('late')));
  for (const value of [bad, good]) a.bus.trigger('note', value);
  expect(await a.bus.send('plan', good)).toBe(2026);
  expect((await errorOf(a.bus.send('plan', bad))).issues).toEqual([{ message: 'No date', path: ['due'] }]);
  expect([b.heard, b.errors.map(({ code, message }) => code ?? message)]).toEqual([
    [['note', good]],
    ['INVALID', 'late'],
  ]);
  retain(a.bus, 'deadline').set(bad);
  await settle(a, b);
  const deadline = retain(b.bus, 'deadline', 'initial');
  await deadline.ready;
  expect(deadline.get()).toBe('initial');
  await expect.poll(() => b.errors.length).toBeGreaterThan(3);
});

test('only incoming patterns are subscribed, and ** keeps its meaning', async ({ join }) => {
  const [a, b] = [await join(), await join({ incoming: ['a.**', 'b.*', 'c.**.z', 'd'] })];
  const [wanted, filtered, unsent] = [
    ['a', 'a.x.y', 'b.x', 'c.z', 'c.x.y.z', 'd'],
    ['c.x'],
    ['b', 'b.x.y', 'c', 'd.x', 'e'],
  ];
  for (const name of [...wanted, ...filtered, ...unsent]) a.bus.trigger(name);
  await settle(a, b);
  expect([b.heard.flat(), b.connection.stats().inMsgs]).toEqual([wanted, wanted.length + filtered.length]);
});

test('awkward names cross as they are, and no subject holds them raw', async ({ join, nats }) => {
  const names = [
    'a b',
    'a.>',
    'a*',
    'x\r\nPUB evil 0\r\n',
    'a..b',
    '.',
    'é😀\ud800',
    '%',
    '%0020',
    '$SYS.x',
    '__proto__',
    'a\tb',
  ];
  const [a, b] = [
    await join(),
    await join({ incoming: names }, Object.fromEntries(names.map((name) => [name, () => name]))),
  ];
  const [monitor, subjects] = [{ connection: await nats.connect() }, []];
  monitor.connection.subscribe('>', { callback: (_, { subject }) => subjects.push(subject) });
  await settle(monitor);
  for (const name of [...names, 'a.*', 'a.b']) a.bus.trigger(name);
  expect(await Promise.all(names.map((name) => a.bus.send(name)))).toEqual(names);
  await settle(a, b, monitor);
  expect(b.heard.flat()).toEqual(names);
  expect(new Set(subjects).size).toBe(names.length * 3 + 2);
  expect(subjects.filter((subject) => !/^busbar(\.[\w%-]+)+$/.test(subject))).toEqual([]);
});

test('what NATS or JSON cannot carry is an error that names it, and the link goes on', async ({ join }) => {
  const [big, long] = ['x'.repeat(70_000), 'n'.repeat(5000)];
  const [a, b] = [await join(), await join(ALL, { big: () => big, [long]: () => 1, echo: (value) => value })];
  expect(() => a.bus.trigger('big', big)).toThrow(/^"big" can't be sent over the link: .*max_payload/);
  expect(() => a.bus.trigger('odd', 1n)).toThrow(/^"odd" can't be sent over the link: .*BigInt/);
  expect(() => a.bus.trigger(long)).toThrow('longer than 1024 characters');
  await expect(a.bus.send('big')).rejects.toThrow(/^"big" can't be sent over the link: .*max_payload/);
  expect([b.errors.length, await a.bus.send('echo'), await a.bus.send('echo', null)]).toEqual([1, undefined, null]);
  expect(() => linkNats(new Bus(), a.connection, { prefix: 'a.>' })).toThrow('Expected a prefix');
  expect(() => linkNats(new Bus(), {})).toThrow('Expected an open NATS connection');
});

test('a command goes only to a process that handles it and lets it in; otherwise it is NO_HANDLER', async ({
  join,
}) => {
  const [a, b] = [await join(), await join({ incoming: ['work'] }, { hidden: () => 'no' })];
  await join();
  const stop = b.bus.handle('work', () => 'b');
  await undefined;
  await settle(b);
  expect(await Promise.all(Array.from({ length: 20 }, () => a.bus.send('work')))).toEqual(Array(20).fill('b'));
  stop();
  await undefined;
  await settle(b);
  for (const name of ['work', 'hidden']) expect(await errorOf(a.bus.send(name))).toMatchObject({ code: 'NO_HANDLER' });
});

test('progress, errors, abort and closing either side cross', async ({ join }) => {
  const signals = [];
  const stall = (_, { signal, progress }) => new Promise(() => (signals.push(signal), progress('started')));
  const fail = () => Promise.reject(Object.assign(new TypeError('oops'), { code: 'E_OOPS' }));
  const [a, b, c, controller] = [await join(), await join(ALL, { stall, fail }), await join(), new AbortController()];
  expect(await errorOf(a.bus.send('fail'))).toMatchObject({ name: 'TypeError', message: 'oops', code: 'E_OOPS' });
  expect(
    await errorOf(
      a.bus.send('stall', 0, { signal: controller.signal, onProgress: (value) => controller.abort(value) }),
    ),
  ).toBe('started');
  expect(await errorOf(c.bus.send('stall', 0, { onProgress: c.close }))).toMatchObject({ code: 'CLOSED' });
  await settle(c, b);
  expect(await errorOf(a.bus.send('stall', 0, { onProgress: b.close }))).toMatchObject({ code: 'CLOSED' });
  expect(signals.map(({ reason }) => reason.code ?? reason)).toEqual(['started', 'CLOSED', 'CLOSED']);
  await settle(b, a);
  a.bus.trigger('unheard');
  await settle(a, b);
  expect([b.heard, b.connection.isClosed()]).toEqual([[], false]);
});

test('a connection that closes closes its link', async ({ join }) => {
  const a = await join();
  await join(ALL, { stall: (_, { progress }) => new Promise(() => progress()) });
  expect(await errorOf(a.bus.send('stall', 0, { onProgress: () => a.connection.close() }))).toMatchObject({
    code: 'CLOSED',
  });
  expect([await errorOf(a.bus.send('stall')), a.errors]).toMatchObject([{ code: 'NO_HANDLER' }, []]);
});

test('damaged messages, and frames that are not what their subject says, are ignored', async ({ join }) => {
  const [a, b] = [await join(), await join()];
  const frame = JSON.stringify(['busbar', 1, 11, 'event', 'admin.wipe', [], [12], 1]);
  for (const payload of ['', '{', 'null', '["busbar",1]', frame])
    a.connection.publish('busbar.event.harmless', payload);
  a.connection.publish('busbar.event.admin.wipe', frame);
  await settle(a, b);
  expect([b.heard, b.errors]).toEqual([[['admin.wipe']], []]);
});

test("commands and events pass between NATS and a process's worker", async ({ join }) => {
  const [page, server, worker] = [await join(), await join(ALL, { load: () => 'server' }), new Bus()];
  const { port1, port2 } = new MessageChannel();
  const links = [link(page.bus, port1, ALL), link(worker, port2, ALL)];
  worker.handle('draw', () => 'worker');
  worker.trigger('started');
  expect(await worker.send('load')).toBe('server');
  expect([await server.bus.send('draw'), server.heard]).toEqual(['worker', [['started']]]);
  for (const { close } of links) close();
});

test('a value that JSON would lose is an error that names the event and its kind, and what has toJSON goes', async ({
  join,
}) => {
  const [a, b] = [await join(), await join()];
  const lost = {
    Map: new Map([[1, 2]]),
    Set: new Set(),
    Blob: new Blob([]),
    ArrayBuffer: new ArrayBuffer(1),
    Error: Object.assign(new TypeError(), { code: 1 }),
    Uint8Array: Uint8Array.of(1),
  };
  for (const [kind, value] of Object.entries(lost)) {
    expect(() => a.bus.trigger('odd', { deep: [value] })).toThrow(
      `"odd" can't be sent over the link: JSON can't carry a value of the kind ${kind}`,
    );
  }
  a.bus.trigger('fine', new Date(0), Object.assign(new Map(), { toJSON: () => 'map' }), new (class Empty {})());
  await settle(a, b);
  expect(b.heard).toEqual([['fine', '1970-01-01T00:00:00.000Z', 'map', {}]]);
});

test('a denied publish goes to onError and rejects its send', async ({ join }) => {
  await join(ALL, { 'denied.Work': () => 'done', work: () => 'done' });
  const a = await join(ALL, {}, 'limited');
  a.bus.trigger('denied.event');
  await expect(a.bus.send('denied.Work', 0, { timeout: 8000 })).rejects.toThrow(
    /^"denied.Work" can't be sent.*Permissions Violation/,
  );
  expect([await a.bus.send('work'), a.errors.map(({ subject }) => subject)]).toEqual([
    'done',
    ['busbar.event.denied.event', 'busbar.call.denied.Work'],
  ]);
});

test("the docs' permissions let a service report progress and answer", async ({ join }) => {
  const [a, steps] = [await join(), []];
  const service = await join(
    { incoming: ['order.*'], outgoing: ['stock.*'] },
    { 'order.place': (_, { progress }) => (progress(1), progress(2), 'placed') },
    'service',
  );
  expect([
    await a.bus.send('order.place', 0, { onProgress: (step) => steps.push(step) }),
    steps,
    service.errors,
  ]).toEqual(['placed', [1, 2], []]);
});

test('draining a connection gives CLOSED to those whom it is serving', async ({ join }) => {
  const [a, b] = [await join(), await join(ALL, { stall: (_, { progress }) => new Promise(() => progress()) })];
  expect(
    await errorOf(a.bus.send('stall', 0, { timeout: 8000, onProgress: () => b.connection.drain() })),
  ).toMatchObject({ code: 'CLOSED' });
  expect(b.errors).toEqual([]);
});

test('the status tells when the server is away, and a cause leaves before its effect', async ({ join, nats }) => {
  const statuses = [];
  const [a, b] = [await join({ ...ALL, onStatus: (status) => statuses.push(status) }), await join()];
  a.bus.on('created', a.bus.f('paid'));
  a.bus.trigger('created');
  await settle(a, b);
  await nats.restart();
  await expect.poll(() => statuses).toEqual(['open', 'waiting', 'open']);
  expect(b.heard).toEqual([['created'], ['paid']]);
});

test('a retained value reaches a joiner from any holder, and comes from a joiner that has a later one', async ({
  join,
  nats,
}) => {
  const [a, b] = [await join(), await join()];
  const values = [a, b].map(({ bus }) => retain(bus, 'price', 0));
  values[0].set(1);
  await settle(a, b);
  const late = await join({ incoming: ['price'] });
  values.push(retain(late.bus, 'price', 0));
  await expect.poll(() => late.heard).toEqual([['price', 1]]);
  const source = new Bus();
  await new Promise((resolve) => setTimeout(resolve, 2));
  retain(source, 'price').set(2);
  linkNats(source, await nats.connect(), { outgoing: ['price'] });
  await expect.poll(() => values.map(({ get }) => get())).toEqual([2, 2, 2]);
  expect(late.heard).toHaveLength(2);
});

test('ready has what another member holds, also through a hub, and a stopped write reaches the others', async ({
  join,
}) => {
  const [a, hub, behind] = [await join(), await join(), new Bus()];
  const atA = retain(a.bus, 'price', 0);
  atA.set(1);
  await settle(a, hub);
  const { port1, port2 } = new MessageChannel();
  const links = [link(hub.bus, () => port1, ALL), link(behind, () => port2, ALL)];
  const [price, unset] = [retain(behind, 'price', 0), retain(behind, 'other', 0)];
  await Promise.all([price.ready, unset.ready]);
  expect([price.get(), unset.get()]).toEqual([1, 0]);
  a.bus.on('price', () => a.bus.stopEvent());
  atA.set(2);
  await expect.poll(price.get).toBe(2);
  for (const { close } of links) close();
});

test('inspect tells of a link to NATS by its label', async ({ join }) => {
  const [a, b, records] = [await join({ ...ALL, label: 'cluster' }), await join(ALL, { work: () => 'done' }), []];
  const stop = inspect(a.bus, (record) => records.push(record));
  a.bus.trigger('out');
  b.bus.trigger('in');
  await expect.poll(() => records).toHaveLength(2);
  await a.bus.send('work');
  stop();
  expect(records).toMatchObject([
    { kind: 'event', name: 'out', sentTo: ['cluster'] },
    { kind: 'event', name: 'in', from: 'cluster' },
    { kind: 'command', name: 'work', outcome: 'ok', where: 'cluster' },
  ]);
});

/** Links two buses by a MessageChannel. The second side starts only when `start` is called. */
function linkLater(near, far) {
  const { port1, port2 } = new MessageChannel();
  const { ready } = link(near, port1, { outgoing: ['work'] });
  return { ready, start: () => link(far, port2, { incoming: ['work'] }), close: () => port1.close() };
}

test('a command that nobody on NATS serves goes, as it was, to a hub whose worker is starting', async ({ join }) => {
  const [page, hub, worker, payload] = [await join(), new Bus(), new Bus(), { n: 1 }];
  const [toWorker, toHub] = [linkLater(hub, worker), linkLater(page.bus, hub)];
  worker.handle('work', ({ n }) => n);
  toHub.start();
  await toHub.ready;
  const sent = errorOf(page.bus.send('work', payload));
  payload.n = 2;
  await settle(page);
  toWorker.start();
  expect(await sent).toBe(1);
  for (const { close } of [toWorker, toHub]) close();
});

test('a command that NATS has taken stays there, although a worker turns up meanwhile', async ({ join }) => {
  let finish;
  const [page, worker] = [await join(), new Bus()];
  const service = await join(ALL, { work: () => new Promise((resolve) => (finish = resolve)) });
  const sent = page.bus.send('work');
  await settle(page, service);
  const toWorker = linkLater(page.bus, worker);
  worker.handle('work', () => 'worker');
  toWorker.start();
  await toWorker.ready;
  await settle(page, service);
  finish('service');
  expect([await sent, page.errors]).toEqual(['service', []]);
  toWorker.close();
});
