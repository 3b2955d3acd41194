import * as v from 'valibot';
import { beforeEach, describe, expect, test, vi } from 'vitest';
import { z } from 'zod';
import { Bus, BusError, link, retain } from '../../src/index.js';
import { inspect } from '../../src/inspect/index.js';
import { throwing } from '../support/helpers.js';
import { ALL, createNetwork, heardBy } from '../support/network.js';
import { createServer, pass } from '../support/server.js';

beforeEach(() => void vi.useFakeTimers());

/** Each links a sender to a receiver whose link has these options, and gives `settle` and the errors of that link. */
const KINDS = {
  'a port'(sender, receiver, options) {
    const [net, errors] = [createNetwork(), []];
    net.connect(sender, receiver, ALL, { ...ALL, onError: (error) => errors.push(error), ...options });
    return { errors, settle: () => net.pass(1000) };
  },
  'a channel'(sender, receiver, options) {
    const [net, errors] = [createNetwork(), []];
    const [near, far] = net.broadcast(2);
    net.start(sender, near);
    net.start(receiver, far, { ...ALL, onError: (error) => errors.push(error), ...options });
    return { errors, settle: () => net.pass(1000) };
  },
  acceptSocket(sender, receiver, options) {
    const { connect, errors } = createServer(options, { bus: receiver });
    connect({ bus: sender });
    return { errors, settle: () => pass(1000) };
  },
  linkSocket(sender, receiver, options) {
    const { errors } = createServer({}, { bus: sender }).connect({ bus: receiver, ...options });
    return { errors, settle: () => pass(1000) };
  },
};

async function linked(kind, validate) {
  const [sender, receiver] = [new Bus(), new Bus()];
  const { errors, settle } = KINDS[kind](sender, receiver, { validate });
  await settle();
  async function send(...command) {
    const outcome = sender.send(...command).catch((error) => error);
    await settle();
    return outcome;
  }
  return { sender, receiver, errors, settle, send };
}

const ORDERS = {
  Zod: z.object({ items: z.array(z.object({ sku: z.string('No text') })), due: z.coerce.date() }),
  Valibot: v.object({
    items: v.array(v.object({ sku: v.string('No text') })),
    due: v.pipe(
      v.string(),
      v.transform((text) => new Date(text)),
    ),
  }),
};
const due = '2026-01-01T00:00:00.000Z';
const [good, bad] = ['tea', 7].map((sku) => ({ items: [{ sku }], due, secret: 'input' }));
const restored = { items: [{ sku: 'tea' }], due: new Date(due) };
const issues = [{ message: 'No text', path: ['items', 0, 'sku'] }];

describe.each(Object.keys(KINDS))('on %s', (kind) => {
  test.each(Object.keys(ORDERS))('a schema of %s replaces or refuses an event', async (library) => {
    const { sender, receiver, errors, settle } = await linked(kind, { 'order.*': ORDERS[library] });
    const heard = heardBy(receiver);
    for (const order of [bad, good]) sender.trigger('order.place', order, 'further');
    sender.trigger('other', bad, 'further');
    await settle();
    expect(heard).toEqual([
      ['order.place', restored],
      ['other', bad, 'further'],
    ]);
    expect(errors).toMatchObject([
      { code: 'INVALID', message: '"order.place" is invalid at items.0.sku: No text', issues },
    ]);
  });

  test('a retained value is checked whether it is fetched, written or stopped, and a refused one is not asked for again', async () => {
    const { sender, receiver, errors, settle } = await linked(kind, { count: z.number() });
    const theirs = retain(sender, 'count');
    sender.on('count', (value) => value === 'stopped' && sender.stopEvent());
    theirs.set('early');
    await settle();
    errors.length = 0;
    const ours = retain(receiver, 'count', 0);
    await settle();
    await ours.ready;
    const seen = [];
    ours.subscribe((value) => seen.push(value));
    for (const value of ['written', 'stopped', 4]) theirs.set(value);
    await settle();
    expect(seen).toEqual([0, 4]);
    expect(errors.length).toBeGreaterThanOrEqual(2);
    expect(errors.length).toBeLessThanOrEqual(3);
  });

  test('a write from onError corrects the writer of a refused value', async () => {
    const [sender, receiver] = [new Bus(), new Bus()];
    const [theirs, ours] = [sender, receiver].map((bus) => retain(bus, 'count', 0));
    const { settle } = KINDS[kind](sender, receiver, { validate: { count: z.number() }, onError: () => ours.set(1) });
    await settle();
    for (let count = 0; count < 5000; count++) theirs.set(count < 4999 ? count : 'bad');
    await settle();
    expect([theirs.get(), ours.get()]).toEqual([1, 1]);
  });

  test("an async handler's rejection goes to the link's onError, unless the bus has one", async () => {
    const [sender, failure, onError] = [new Bus(), new Error('late'), vi.fn()];
    const receivers = [new Bus(), new Bus({ onError })];
    const links = receivers.map((parent) => {
      parent.on('note', () => Promise.reject(failure));
      return KINDS[kind](sender, parent.child(), {});
    });
    for (const { settle } of links) await settle();
    sender.trigger('note');
    for (const { settle } of links) await settle();
    expect([links.map(({ errors }) => errors), onError.mock.calls]).toEqual([[[failure], []], [[failure, 'note']]]);
  });
});

describe.each(['a port', 'a channel', 'acceptSocket'])('a command on %s', (kind) => {
  test.each(Object.keys(ORDERS))('gets its payload from %s, or INVALID with plain issues', async (library) => {
    const { receiver, errors, send, settle } = await linked(kind, { order: ORDERS[library] });
    const handler = vi.fn(() => 'placed');
    receiver.handle('order', handler);
    await settle();
    const error = await send('order', bad);
    expect([error instanceof BusError, error.code, error.issues]).toStrictEqual([true, 'INVALID', issues]);
    expect(JSON.stringify([error, error.cause])).not.toContain('input');
    expect([await send('order', good), handler.mock.calls.map(([order]) => order), errors]).toEqual([
      'placed',
      [restored],
      [],
    ]);
  });

  test('may have an async check, and never runs if it is aborted meanwhile', async () => {
    const slow = (value) => new Promise((resolve) => setTimeout(resolve, 300, value));
    const isEven = z.number().refine(async (value) => value % 2 === 0, 'Odd');
    const { receiver, send, settle } = await linked(kind, { '*': slow, half: isEven, '**': (value) => value / 2 });
    const handler = vi.fn((value) => value);
    receiver.handle('half', handler);
    await settle();
    const outcomes = [await send('half', 8), await send('half', 7), await send('half', 6, { timeout: 100 })];
    expect(outcomes).toMatchObject([4, { issues: [{ message: 'Odd', path: [] }] }, { code: 'TIMEOUT' }]);
    expect(handler).toHaveBeenCalledOnce();
  });
});

test('every entry that matches runs in the order written, and a schema that is a function is used as a schema', async () => {
  const add =
    (word) =>
    (value, { name }) =>
      `${value} ${word}:${name}`;
  const schema = Object.assign(throwing(new Error('called')), {
    '~standard': { validate: (value) => ({ value: `${value}!` }) },
  });
  const validate = { '**': add('all'), 'a.b': add('one'), 'b.*': add('no'), '*.b': schema };
  const { sender, receiver, settle } = await linked('a port', validate);
  const heard = heardBy(receiver);
  sender.trigger('a.b', 'x');
  await settle();
  expect(heard).toEqual([['a.b', 'x all:a.b one:a.b!']]);
});

test("a function refuses by throwing, with its message or the issues of a schema's error, and 100 issues at most", async () => {
  const validate = {
    own: throwing(new Error('Not yours')),
    parsed: (value) => v.parse(ORDERS.Valibot, value),
    many: z.array(z.string()),
  };
  const { receiver, send, settle } = await linked('a port', validate);
  for (const name of Object.keys(validate)) receiver.handle(name, () => 'ran');
  await settle();
  expect((await send('own')).issues).toEqual([{ message: 'Not yours', path: [] }]);
  expect((await send('parsed', bad)).issues).toStrictEqual(issues);
  expect((await send('many', Array(500).fill(1))).issues).toHaveLength(100);
});

test('a long key is cut in each issue, so that the error stays small', async () => {
  const { receiver, send, settle } = await linked('acceptSocket', { save: z.record(z.string(), z.array(z.number())) });
  receiver.handle('save', () => 'saved');
  await settle();
  const error = await send('save', { ['k'.repeat(500_000)]: Array(100).fill('') });
  expect([error.issues.length, JSON.stringify([error.message, error.issues]).length < 30_000]).toEqual([100, true]);
});

test("an event's async check refuses it, with an error that says why", async () => {
  const { sender, receiver, errors, settle } = await linked('a port', {
    note: () => Promise.reject(new Error('late')),
  });
  const heard = heardBy(receiver);
  sender.trigger('note');
  await settle();
  expect([heard, errors.map(String)]).toEqual([
    [],
    [expect.stringMatching(/"note" is async, which would reorder events/)],
  ]);
});

test('a refused event goes to the inspector and to no other link, and issues cross a hub', async () => {
  const [net, tab, hub, worker, records] = [createNetwork(), new Bus(), new Bus(), new Bus(), []];
  net.connect(tab, hub, ALL, { ...ALL, label: 'tab', validate: { note: z.string() }, onError() {} });
  net.connect(hub, worker, ALL, { ...ALL, validate: { order: ORDERS.Zod } });
  worker.handle('order', () => 'placed');
  await net.settle();
  const [heard, stop] = [heardBy(worker), inspect(hub, (record) => records.push(record))];
  tab.trigger('note', 7);
  expect((await net.outcome(tab.send('order', bad))).issues).toEqual(issues);
  stop();
  expect([heard, records]).toMatchObject([
    [],
    [
      { kind: 'blocked', name: 'note', from: 'tab', args: [7], error: { code: 'INVALID' } },
      { kind: 'command', outcome: 'INVALID' },
    ],
  ]);
});

test("a server's check adds the sender for the other clients, and a returned command doesn't show what a check added", async () => {
  const server = createServer({ validate: { '**': (value, { peer }) => ({ value, user: peer }) } });
  const [ada, bob, eve] = [
    server.connect({ atServer: { peer: 'ada' } }),
    server.connect(),
    server.raw({ peer: 'eve' }),
  ];
  const heard = heardBy(bob.bus);
  ada.bus.trigger('typing', true);
  eve.post('call', 0, 1, 'unhandled', 0, 'mine');
  await pass();
  expect([heard, eve.ofKind('error')[0][8]]).toEqual([[['typing', { value: true, user: 'ada' }]], { payload: 'mine' }]);
});

test.each([
  [null, 'validate to be an object'],
  [[], 'validate to be an object'],
  [new Map(), 'validate to be an object'],
  [z.string(), 'validate to be an object'],
  [() => {}, 'validate to be an object'],
  [{ note: undefined }, 'the check of "note" to be a Standard Schema or a function'],
  [{ '': () => {} }, 'a non-empty string'],
])('a bad validate is refused at the call: %#', (validate, message) => {
  expect(() => link(new Bus(), createNetwork().pair()[0], { validate })).toThrow(message);
  expect(() => createServer({ validate }).raw()).toThrow(message);
});
