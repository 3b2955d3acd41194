import { describe, expect, test, vi } from 'vitest';
import mbus from '../../src/drop-ins/mbus.js';
import { recorder } from '../support/helpers.js';

describe("the manual's examples", () => {
  test('a bus is called to trigger', () => {
    expect(mbus().on('foo.bar', () => 'foo.bar triggered')('foo.bar')).toEqual(['foo.bar triggered']);
  });

  test.each([
    ['foo', 'foo.bar'],
    ['', 'bar'],
  ])('a child with the namespace "%s" runs its own handlers, then its parent hears %s', (namespace, name) => {
    const [bus, { log, note }] = [mbus(), recorder()];
    const foo = mbus(namespace, bus);
    bus.on(name, note('parent'));
    foo.on('bar', note('child'));
    foo('bar');
    expect(log).toEqual(['child', 'parent']);
  });

  test('a feed sees every event until it is stopped', () => {
    const [bus, events] = [mbus(), []];
    const stop = bus.feed((event) => events.push(event));
    bus('foo', 'hello', 'there');
    bus('bar');
    stop();
    bus('baz');
    expect(events).toEqual([
      { name: 'foo', args: ['hello', 'there'] },
      { name: 'bar', args: [] },
    ]);
  });

  test("a parent's feed sees namespaced events", () => {
    const [bus, events] = [mbus(), []];
    const foo = mbus('foo', bus);
    bus.feed((event) => events.push(event));
    foo('bar', 'hello', 'there');
    foo('baz');
    expect(events).toEqual([
      { name: 'foo.bar', args: ['hello', 'there'] },
      { name: 'foo.baz', args: [] },
    ]);
  });
});

test('a namespace without a parent gets a fresh one, and the parent can be set later', () => {
  const bus = mbus('a:b');
  bus.parent.on('a.b.c', () => 'fresh');
  expect(bus('c')).toEqual(['fresh']);
  bus.parent = mbus().on(['a', 'b', 'c'], () => 'later');
  expect([bus('c'), mbus().parent]).toEqual([['later'], undefined]);
});

test('bad arguments get errors that say which', () => {
  expect(() => mbus()()).toThrow('Expected the name to be a string or an array, got undefined');
  for (const method of ['on', 'once', 'off', 'feed']) expect(() => mbus()[method]('a')).toThrow('to be a function');
});

describe("the original's faults", () => {
  test('stopping a feed twice removes no other', () => {
    const [bus, other] = [mbus(), vi.fn()];
    const stop = bus.feed(() => {});
    bus.feed(other);
    stop();
    stop();
    bus('a');
    expect(other).toHaveBeenCalledOnce();
  });

  test('a feed that stops itself costs the next feed nothing', () => {
    const [bus, other] = [mbus(), vi.fn()];
    const stop = bus.feed(() => stop());
    bus.feed(other);
    bus('a');
    expect(other).toHaveBeenCalledOnce();
  });

  test('what a feed does to handlers counts for its event, whether or not the name had any', () => {
    const bus = mbus().on('cleared', () => 'stale');
    bus.feed(({ name }) => (name === 'cleared' ? bus.clear() : bus.on(name, () => 'added')));
    expect([bus('cleared'), bus('new')]).toEqual([[], ['added']]);
  });

  test('once writes nothing on the function, so off finds it under any name', () => {
    const handler = () => 1;
    const bus = mbus().on('a', handler).once('b', handler).once('c', handler);
    bus.off('a', handler);
    bus.off('b', handler);
    expect([bus('a'), bus('b'), bus('c'), Object.keys(handler)]).toEqual([[], [], [1], []]);
  });

  test("this is the scope, else the call's own this, also at the parent", () => {
    const [handler, own] = [vi.fn(), {}];
    const parent = mbus().on('a', handler);
    mbus(parent).on('a', handler).call(own, 'a');
    mbus('', parent, 'scope').on('a', handler).call(own, 'a');
    expect(handler.mock.contexts).toEqual([own, own, 'scope', 'scope']);
  });
});
