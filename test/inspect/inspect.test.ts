import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { Bus, Emitter, retain } from '../../src/index.js';
import { inspect } from '../../src/inspect/index.js';
import { anotherCopy, throwing, thrownBy } from '../support/helpers.js';
import { ALL, createNetwork } from '../support/network.js';
import { needs } from '../support/pairing.js';
import { released } from '../support/releases.js';

function recordsOf(bus, kind?) {
  const records = [];
  onTestFinished(inspect(bus, (record) => (kind ?? record.kind) === record.kind && records.push(record)));
  return records;
}

test("an event has one record, with its handlers and its cause, under the inspected bus's name for it", async () => {
  const bus = new Bus();
  const [child, sibling] = [bus.child('c'), bus.child('s')];
  const [records, atChild] = [recordsOf(bus), recordsOf(child)];
  child.on('a', () => sibling.trigger('b'));
  bus.on('c.a', () => {});
  child.trigger('a', 1);
  await bus.triggerAsync('c.a');
  expect(records).toMatchObject([
    { id: 2, kind: 'event', name: 's.b', handlers: 0, cause: 1 },
    {
      id: 1,
      name: 'c.a',
      args: [1],
      handlers: 2,
      cause: undefined,
      duration: expect.any(Number),
      time: expect.any(Number),
    },
    { id: 3, name: 'c.a', handlers: 1 },
  ]);
  expect(atChild.map(({ name }) => name)).toEqual(['a']);
});

test('it tells which links an event came from, left by and was kept from, what incoming refused, and each status', async () => {
  needs('hubs', 'near');
  const [net, bus, far] = [createNetwork(), new Bus(), new Bus()];
  const records = recordsOf(bus);
  const { links } = net.connect(bus, far, { label: 'in', incoming: ['a'] });
  net.start(bus, net.pair()[0], { label: 'out', outgoing: ['*'] });
  net.start(bus, net.pair()[0], { label: 'shut' });
  for (const name of 'ab') far.trigger(name, 1);
  await net.outcome(far.send('c', 2));
  links[1].close();
  await net.settle();
  expect(records).toMatchObject([
    { kind: 'status', name: 'in', status: 'open' },
    { kind: 'event', name: 'a', from: 'in', sentTo: ['out'], keptFrom: ['shut'] },
    { kind: 'blocked', name: 'b', what: 'event', from: 'in', args: [1] },
    { kind: 'blocked', name: 'c', what: 'command', args: [2] },
    { kind: 'status', status: 'waiting', cause: { message: 'A peer of "in" has closed its link' } },
  ]);
});

test('it tells a write of a retained value from an event that nobody heard', () => {
  const bus = new Bus();
  const records = recordsOf(bus);
  retain(bus, 'held').set(1);
  bus.trigger('unheard');
  expect(records).toMatchObject([
    { handlers: 0, isRetained: true },
    { handlers: 0, isRetained: false },
  ]);
});

test('a command has its outcome, and where it ran', async () => {
  const net = createNetwork();
  const { a, b } = await net.linkedPair({ ...ALL, label: 'worker' }, { ...ALL, label: 'page' });
  const [atA, again, atB, controller] = [
    recordsOf(a, 'command'),
    recordsOf(a, 'command'),
    recordsOf(b, 'command'),
    new AbortController(),
  ];
  a.handle('fail', throwing('oops'));
  a.handle('stall', () => new Promise(() => {}));
  b.handle('double', (value) => value * 2);
  await net.settle();
  for (const sent of [['double', 2], ['fail'], ['absent'], ['stall', 0, { timeout: 1 }]])
    await net.outcome(a.send(...sent));
  await Promise.allSettled([a.send('stall', 0, controller), controller.abort()]);
  const gist = ({ name, outcome, where }) => `${name} ${outcome} ${where}`;
  expect(atA.map(gist)).toEqual([
    'double ok worker',
    'fail error local',
    'absent NO_HANDLER undefined',
    'stall TIMEOUT local',
    'stall aborted local',
  ]);
  expect(again.map(gist)).toEqual(atA.map(gist));
  expect(atB).toMatchObject([{ payload: 2, value: 4, from: 'page', where: 'local' }]);
});

describe('it warns, once, of', () => {
  const nothing = () => {};
  test.each([
    ['only handle() serves it', (bus) => (bus.handle('job', nothing), bus.trigger('job'))],
    ['has 2 local handlers', (bus) => [1, 2].forEach(() => bus.handle('job', nothing))],
    ['"job*" in a subscription is no pattern', (bus) => bus.on(['job*', 'job.*', '**.done'], nothing)],
    [
      '"job*" in the outgoing of "pool" is no pattern',
      (bus, net) => net.start(bus, net.pair()[0], { label: 'pool', outgoing: ['job*'] }),
    ],
    [
      '"tick" has 50 handlers, and keeps gaining',
      (bus) => Array.from({ length: 99 }, () => (bus.on('tick', nothing), bus.trigger('tick'))),
    ],
  ])('%s', (message, blunder) => {
    vi.useFakeTimers();
    const bus = new Bus();
    const warnings = recordsOf(bus, 'warning');
    blunder(bus, createNetwork());
    vi.advanceTimersByTime(2000);
    expect(warnings).toMatchObject([{ message: expect.stringContaining(message) }]);
  });
});

test('it changes nothing, counts as no handler, and survives an onRecord that throws or triggers', () => {
  const [bus, logged] = [new Bus(), vi.spyOn(console, 'error').mockImplementation(() => {})];
  onTestFinished(inspect(bus, () => (bus.trigger('logged'), throwing('in onRecord')())));
  bus.on('a', throwing('oops'));
  bus.on('b', () => (bus.stopEvent(), 'first'));
  bus.on('b', () => 'second');
  expect([
    thrownBy(() => bus.trigger('a')),
    bus.collect('b'),
    bus.listenerCount('c'),
    logged.mock.calls.length,
  ]).toEqual(['oops', ['first'], 0, 2]);
});

test("it works on another copy's bus, outlasts off(), and ends by its function or its signal", async () => {
  const { Bus: OtherBus } = await anotherCopy('index');
  vi.useFakeTimers();
  const [bus, controller, onRecord] = [new OtherBus(), new AbortController(), vi.fn()];
  const stop = inspect(bus, onRecord);
  inspect(bus, onRecord, controller);
  inspect(bus, onRecord, { signal: AbortSignal.abort() });
  const counts = [() => bus.off(), stop, () => controller.abort()].map(
    (change) => (change(), onRecord.mockClear(), bus.trigger('a'), onRecord.mock.calls.length),
  );
  expect([counts, vi.getTimerCount()]).toEqual([[2, 1, 0], 0]);
});

test.each([
  [() => inspect(new Emitter(), () => {}), 'Expected a Bus'],
  [() => inspect(new Bus()), 'onRecord to be a function'],
  [() => inspect(new (released('0.1.0', 'busbar').Bus)(), () => {}), "A bus that Busbar 0.1.0 made can't be inspected"],
])('bad arguments are refused at the call: %#', (call, message) => {
  expect(call).toThrow(message);
});

test("it doesn't change how the steps of two triggerAsync events interleave", async () => {
  async function orderOf(isInspected) {
    const [top, other, log] = [new Bus(), new Bus(), []];
    const child = top.child();
    if (isInspected) recordsOf(child);
    top.on('a', () => log.push('a'));
    for (const step of [1, 2, 3, 4]) other.on('b', () => log.push(step));
    await Promise.all([child.triggerAsync('a'), other.triggerAsync('b')]);
    return log;
  }
  expect(await orderOf(true)).toEqual(await orderOf(false));
});
