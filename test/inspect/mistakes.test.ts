import { beforeEach, describe, expect, onTestFinished, test, vi } from 'vitest';
import { Bus, persist, retain } from '../../src/index.js';
import { inspect } from '../../src/inspect/index.js';
import { nextTask, throwing } from '../support/helpers.js';
import { ALL, createNetwork } from '../support/network.js';
import { needs } from '../support/pairing.js';
import { released } from '../support/releases.js';

const nothing = () => {};

/** An inspected bus with a logger, which hears every event. */
function inspected(options?, bus = new Bus(options)) {
  const [events, warnings] = [[], []];
  bus.on('**', nothing);
  onTestFinished(inspect(bus, (record) => ({ event: events, warning: warnings })[record.kind]?.push(record)));
  return { bus, events, warnings, messages: () => warnings.map(({ message }) => message) };
}

describe("a handler's error", () => {
  test('is in the record once, from a child, a pipe, the parent and a subscriber', () => {
    const { bus, events } = inspected();
    const [child, other] = [bus.child(), new Bus()];
    child.pipe('a', other);
    for (const [at, error] of [
      [child, 'child'],
      [other, 'pipe'],
      [bus, undefined],
    ])
      at.on('a', throwing(error));
    retain(bus, 'a').subscribe((value) => value && throwing('subscriber')());
    expect(() => child.trigger('a', 1)).toThrow(AggregateError);
    bus.trigger('b');
    expect(events[0].errors).toEqual(['child', 'pipe', undefined, 'subscriber']);
    expect(events[1]).not.toHaveProperty('errors');
  });

  test('is in the record of a triggerAsync, which awaits rejections too', async () => {
    const { bus, events, warnings } = inspected({ onError: nothing });
    const other = new Bus();
    bus.pipe('a', other);
    bus.on('a', throwing('thrown'));
    bus.on('a', () => Promise.reject('rejected'));
    other.on('a', throwing('piped'));
    await bus.triggerAsync('a');
    expect([events[0].errors, warnings]).toEqual([['thrown', 'rejected', 'piped'], []]);
  });

  test('is a warning each time that a promise rejects, and onError still hears it once', async () => {
    const onError = vi.fn();
    const { bus, events, warnings } = inspected({ onError });
    bus.on('c.a', (error) => Promise.reject(error));
    bus.on('c.a', async () => 'fine');
    for (const error of [1, 2]) bus.child('c').trigger('a', error);
    await nextTask();
    expect(warnings).toMatchObject(events.map(({ id, args }) => ({ name: 'c.a', cause: id, error: args[0] })));
    expect([warnings.length, onError.mock.calls.length]).toEqual([2, 2]);
  });

  test('is a warning when the event came by a link, whose onError hears it', async () => {
    const [net, far, onError] = [createNetwork(), new Bus(), vi.fn()];
    const { bus, warnings } = inspected();
    bus.on('a', () => Promise.reject('oops'));
    net.connect(bus, far, { ...ALL, onError });
    far.trigger('a');
    await net.settle();
    expect([warnings[0].error, onError.mock.calls.length]).toEqual(['oops', 1]);
  });

  test('is not seen on a bus of 0.2.0, whose events are still recorded', () => {
    const { bus, events } = inspected(undefined, new (released('0.2.0', 'busbar').Bus)({ onError: nothing }));
    bus.on('a', throwing('oops'));
    bus.trigger('a');
    expect([events[0].handlers, events[0].errors]).toEqual([2, undefined]);
  });

  test('starts no thenable that is not a promise', () => {
    const [{ bus }, then] = [inspected({ onError: nothing }), vi.fn()];
    bus.on('a', () => ({ then }));
    bus.trigger('a');
    expect(then).not.toHaveBeenCalled();
  });
});

describe('a name that only a pattern heard', () => {
  test.each([
    ['cart.ad', 'cart.add', true],
    ['cart.addd', 'cart.add', true],
    ['cart.dad', 'cart.add', true],
    ['cart.adf', 'cart.add', true],
    ['cart:add', 'cart.add', true],
    ['Cart.Add', 'cart.add', true],
    ['user.7.logn', 'user.7.login', true],
    ['i18m.changed', 'i18n.changed', true],
    ['cart.clear', 'cart.add', false],
    ['door.unlock', 'door.lock', false],
    ['user.141', 'user.142', false],
    ['tab.a', 'tab.b', false],
    ['cart.add', 'cart.ad*', false],
  ])('"%s" beside "%s" is misspelt: %s', (name, known, isMisspelt) => {
    const { bus, messages } = inspected();
    bus.on(known, nothing);
    bus.trigger(name);
    bus.trigger(name);
    const expected = `"${name}" has no handler of its own, but "${known}" has: is one of them misspelt?`;
    expect(messages().filter((message) => message.includes('misspelt'))).toEqual(isMisspelt ? [expected] : []);
  });

  test("is compared with a parent's names, a pipe's and retained values", () => {
    const { bus, messages } = inspected();
    const other = new Bus();
    bus.pipe('**', other);
    bus.on('cart.add', nothing);
    other.on('saved', nothing);
    retain(bus, 'theme');
    bus.child('cart').trigger('ad');
    for (const name of ['savd', 'thema']) bus.trigger(name);
    expect(messages().map((message) => message.match(/but "(.+)"/)[1])).toEqual(['add', 'saved', 'theme']);
  });

  test('is not doubted if a once, a pipe or a link expects it, nor for a close name that has lost its handlers', () => {
    const { bus, warnings } = inspected();
    const [net, other] = [createNetwork(), new Bus()];
    bus.on('item', nothing);
    bus.on('gone', nothing)();
    bus.once('items', nothing);
    bus.pipe('**', other);
    other.on('iter', nothing);
    net.start(bus, net.pair()[0], { outgoing: ['idem'] });
    for (const name of ['items', 'iter', 'idem', 'done']) bus.trigger(name);
    expect(warnings).toEqual([]);
  });
});

describe('a trigger of a command', () => {
  test('is a mistake though a logger hears it, unless the name has an event handler too', () => {
    const { bus, warnings } = inspected();
    for (const name of ['save', 'both']) bus.handle(name, nothing);
    bus.on('both', nothing);
    for (const name of ['save', 'both']) bus.trigger(name);
    expect(warnings).toMatchObject([{ name: 'save', message: expect.stringContaining('use send()') }]);
  });

  test('is a mistake on each child that makes it', () => {
    const { bus, warnings } = inspected();
    for (const child of [bus.child('a'), bus.child('b')]) {
      child.handle('save', nothing);
      child.trigger('save');
    }
    expect(warnings.map(({ name }) => name)).toEqual(['a.save', 'b.save']);
  });

  test('is a mistake when a peer serves it', async () => {
    const [net, worker, { bus, messages }] = [createNetwork(), new Bus(), inspected()];
    worker.handle('resize', nothing);
    net.connect(bus, worker, { ...ALL, label: 'worker' });
    await net.settle();
    bus.trigger('resize');
    expect(messages()).toEqual([
      '"resize" was triggered, but a peer of "worker" serves it with handle(): unless that peer also has on(), use send()',
    ]);
  });
});

describe('a retained value', () => {
  beforeEach(() => needs('retained values'));

  function linked() {
    const [net, parts] = [createNetwork(), inspected()];
    net.start(parts.bus, net.broadcast(1)[0], { label: 'tabs', outgoing: ['cart.*'], incoming: ['**'] });
    return parts;
  }

  test('that no link carries gets one warning, which names the link', () => {
    const { bus, messages } = linked();
    for (const value of ['dark', 'light']) retain(bus, 'theme').set(value);
    expect(messages()).toEqual([
      expect.stringMatching(/^"theme" is retained, but no link carries it.* outgoing of "tabs"$/),
    ]);
  });

  test("of each child gets its own warning, with the name that the link's list needs", () => {
    const { bus, messages } = linked();
    for (const namespace of ['user', 'shop']) retain(bus.child(namespace), 'items').set(1);
    expect(messages()).toEqual(
      ['user', 'shop'].map((namespace) => expect.stringContaining(`add "${namespace}.items" to`)),
    );
  });

  test('gets none if a link lists it, if it is persisted, if it came by a link, or if there is no link', async () => {
    const { bus, warnings } = linked();
    const [net, far, alone] = [createNetwork(), new Bus(), inspected()];
    retain(bus, 'cart.items').set(1);
    bus.on('cart.stopped', () => bus.stopEvent());
    retain(bus, 'cart.stopped').set(1);
    persist(bus, 'kept', 0, { storage: { getItem: () => null, setItem: nothing, removeItem: nothing } }).set(1);
    net.connect(bus, far, { incoming: ['theirs'] });
    const theirs = retain(bus, 'theirs');
    retain(far, 'theirs').set(1);
    await net.settle();
    retain(alone.bus, 'theme').set(1);
    expect([theirs.get(), warnings, alone.warnings]).toEqual([1, [], []]);
  });
});
