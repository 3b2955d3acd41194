import { reactive } from 'vue';
import { describe, expect, test, vi } from 'vitest';
import eve from '../../src/drop-ins/eve/index.js';
import mbus from '../../src/drop-ins/mbus.js';
import Observable from '../../src/drop-ins/observable.js';
import Ventage from '../../src/drop-ins/ventage.js';
import { AWKWARD_NAMES, throwing, thrownBy } from '../support/helpers.js';

const callable = (bus) => ({ on: bus.on, once: bus.once, off: bus.off, trigger: bus });

const dropIns = {
  eve: () => (eve.off(), callable(eve)),
  mbus: () => callable(mbus()),
  Observable: () => new Observable(),
  Ventage: () => new Ventage(),
};

describe.each(Object.keys(dropIns))('%s', (library) => {
  test.each(AWKWARD_NAMES)('%s is a name like any other', (name) => {
    const [bus, handler] = [dropIns[library](), vi.fn()];
    bus.trigger(name);
    bus.off(name, handler);
    bus.on(name, handler);
    bus.trigger(name);
    bus.off(name, handler);
    bus.trigger(name);
    expect(handler).toHaveBeenCalledOnce();
  });

  test.each(['freeze', 'seal'])('an object works after Object.%s', (lock) => {
    const [bus, handler] = [Object[lock](dropIns[library]()), vi.fn()];
    bus.trigger('a');
    bus.on('a', handler);
    bus.trigger('a');
    expect(handler).toHaveBeenCalledOnce();
  });

  test("a handler's error goes straight to the caller", () => {
    const [bus, later] = [dropIns[library](), vi.fn()];
    bus.on('a', throwing('oops'));
    bus.on('a', later);
    expect([thrownBy(() => bus.trigger('a')), later.mock.calls]).toEqual(['oops', []]);
  });
});

describe.each(['eve', 'mbus', 'Observable'])('%s', (library) => {
  test('a once runs once, even if it or an earlier handler triggers its event, or it throws', () => {
    const bus = dropIns[library]();
    const handlers = [vi.fn(() => bus.trigger('a')), vi.fn(), vi.fn(throwing('oops'))];
    bus.once('a', handlers[0]);
    bus.once('a', handlers[1]);
    bus.once('b', handlers[2]);
    bus.trigger('a');
    thrownBy(() => bus.trigger('b'));
    bus.trigger('b');
    expect(handlers.map((handler) => handler.mock.calls.length)).toEqual([1, 1, 1]);
  });

  test('a handler removed during an event still runs for that event, and for no later one', () => {
    const [bus, removed] = [dropIns[library](), vi.fn()];
    for (const handler of [() => bus.off('a', removed), removed, () => {}, () => {}]) bus.on('a', handler);
    bus.trigger('a');
    bus.trigger('a');
    expect(removed).toHaveBeenCalledOnce();
  });
});

describe.each(['Observable', 'Ventage'])('%s', (library) => {
  test('instances that share a prototype share no handlers', () => {
    const [prototype, handler] = [dropIns[library](), vi.fn()];
    prototype.on('a', handler);
    const [one, two] = [Object.create(prototype), Object.create(prototype)];
    one.on('a', handler);
    two.trigger('a');
    reactive(one).trigger('a');
    expect(handler).toHaveBeenCalledOnce();
  });

  test('a number and its digits are one name', () => {
    const [bus, handler] = [dropIns[library](), vi.fn()];
    for (const name of [7, '7']) bus.trigger(name);
    bus.on(7, handler);
    for (const name of [7, '7']) bus.trigger(name);
    expect(handler).toHaveBeenCalledTimes(2);
  });

  test('a symbol works as a name, as it does in the original', () => {
    const [bus, name, handler] = [dropIns[library](), Symbol(), vi.fn()];
    bus.on(name, handler);
    for (let index = 0; index < 5000; index++) {
      bus.on(`n${index}`, handler);
      bus.off(`n${index}`);
    }
    bus.trigger(name);
    bus.off();
    bus.trigger(name);
    expect(handler).toHaveBeenCalledOnce();
  });
});
