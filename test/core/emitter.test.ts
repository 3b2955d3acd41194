import { getEventListeners } from 'node:events';
import { effect, reactive } from 'vue';
import { describe, expect, test, vi } from 'vitest';
import { Bus, Emitter, mixin } from '../../src/index.js';
import { AWKWARD_NAMES, recorder, throwing, thrownBy } from '../support/helpers.js';

describe.each([
  ['Emitter', () => new Emitter()],
  ['Bus', () => new Bus()],
  ['child Bus', () => new Bus().child('x')],
  ['mixin', () => mixin({})],
])('%s', (_, create) => {
  test('trigger and emit pass every argument, and no more', () => {
    const [emitter, handler] = [create(), vi.fn()];
    emitter.on('a', handler);
    emitter.trigger('a');
    emitter.emit('a', 1, 2, 3, 4, 5, 6, undefined);
    emitter.trigger('A');
    expect(handler.mock.calls).toEqual([[], [1, 2, 3, 4, 5, 6, undefined]]);
  });

  test.each(AWKWARD_NAMES)('%s is a name like any other', (name) => {
    const [emitter, handler] = [create(), vi.fn()];
    emitter.trigger(name);
    emitter.off(name);
    emitter.on([name, `${name}.*`], handler);
    emitter.trigger(name, 1);
    emitter.trigger(`${name}.${name}`);
    expect(handler.mock.calls).toEqual([[1], [`${name}.${name}`]]);
  });

  test('higher priorities run first, then names and patterns in order of subscription', () => {
    const [emitter, { log, note }] = [create(), recorder()];
    emitter.on('a.b', note('low'), { priority: -Infinity });
    emitter.on('a.*', note(1));
    emitter.on('a.b', note(2));
    emitter.on('**', note(3));
    emitter.on('*.b', note('high'), { priority: 0.5 });
    emitter.trigger('a.b');
    expect(log).toEqual(['high', 1, 2, 3, 'low']);
  });

  test('this is the context, else the emitter', () => {
    const [emitter, handler, context] = [create(), vi.fn(), {}];
    emitter.on('a', handler);
    emitter.on('*', handler, { context });
    emitter.once('a', handler);
    emitter.trigger('a');
    expect(handler.mock.contexts.map((self) => [emitter, context].indexOf(self))).toEqual([0, 1, 0]);
  });

  test('a function subscribed twice runs twice, and each unsubscribe ends one, however often it is called', () => {
    const [emitter, handler] = [create(), vi.fn()];
    const stop = emitter.on('a', handler);
    emitter.on('a', handler);
    expect(emitter.listenerCount('a')).toBe(2);
    stop();
    stop();
    emitter.trigger('a');
    expect(handler).toHaveBeenCalledTimes(1);
  });

  test('once is removed before it runs, and with an array runs once in all', () => {
    const emitter = create();
    const handler = vi.fn(() => emitter.trigger('a'));
    emitter.once(['a', '*', 'b'], handler);
    emitter.trigger('a');
    emitter.trigger('b');
    expect(handler).toHaveBeenCalledTimes(1);
  });

  test('off removes by string, by handler, or everything', () => {
    const [emitter, f, g] = [create(), vi.fn(), vi.fn()];
    const counts = () => ['a.b', 'c'].map((name) => emitter.listenerCount(name));
    emitter.on(['a.b', 'a.*', 'c'], f);
    emitter.once('a.b', f);
    emitter.on(['a.b', 'c'], g);
    emitter.off('a.b', f);
    expect(counts()).toEqual([2, 2]);
    emitter.off('a.*');
    expect(counts()).toEqual([1, 2]);
    emitter.off(undefined, g);
    expect(counts()).toEqual([0, 1]);
    emitter.off();
    expect(counts()).toEqual([0, 0]);
  });

  test('off takes an array, as on does', () => {
    const [emitter, handler] = [create(), vi.fn()];
    emitter.on(['a', 'b', 'c'], handler);
    emitter.off(['a', 'b', 'a'], handler);
    expect(['a', 'b', 'c'].map((name) => emitter.listenerCount(name))).toEqual([0, 0, 1]);
  });

  test('off finds handlers in a long list that changes between calls', () => {
    const [emitter, { log, note }] = [create(), recorder()];
    const handlers = Array.from({ length: 200 }, (_, index) => note(index));
    for (const handler of [...handlers, handlers[1]]) emitter.on('a', handler);
    emitter.off('a', handlers[0]);
    emitter.once('a', handlers[0]);
    for (const handler of handlers.slice(0, 198)) emitter.off('a', handler);
    emitter.trigger('a');
    expect(log).toEqual([198, 199]);
  });

  test('a handler removed during an event does not run, and one added waits for the next', () => {
    const [emitter, { log, note }] = [create(), recorder()];
    emitter.once('a', () => {
      stop();
      emitter.on(['a', '*'], note('added'));
    });
    const stop = emitter.on('a', note('removed'));
    emitter.trigger('a');
    expect(log).toEqual([]);
    emitter.trigger('a');
    expect(log).toEqual(['added', 'added']);
  });

  test('f triggers with the preset and then its own arguments, and returns undefined', () => {
    const [emitter, handler] = [create(), vi.fn(() => false)];
    emitter.on('a', handler);
    expect(emitter.f('a', 1, [2])(3)).toBeUndefined();
    expect(handler.mock.calls).toEqual([[1, [2], 3]]);
  });

  test('stopEvent ends only the current event of its own emitter', () => {
    const [emitter, other, { log, note }] = [create(), create(), recorder()];
    emitter.stopEvent();
    emitter.on('outer', () => (other.stopEvent(), emitter.trigger('middle')));
    emitter.on('middle', () => (emitter.stopEvent(), emitter.trigger('inner')));
    emitter.on('*', (name) => note(name)());
    emitter.trigger('outer');
    expect(log).toEqual(['inner', 'outer']);
  });

  test('an aborted signal unsubscribes, and one already aborted subscribes nothing', () => {
    const [emitter, controller] = [create(), new AbortController()];
    emitter.on(['a', '*'], () => {}, { signal: controller.signal });
    expect(emitter.listenerCount('a')).toBe(2);
    controller.abort();
    emitter.on('a', () => {}, { signal: controller.signal });
    expect(emitter.listenerCount('a')).toBe(0);
  });

  test('every way of unsubscribing lets go of the signal', () => {
    const [emitter, { signal }] = [create(), new AbortController()];
    emitter.on(['a', 'b'], () => {}, { signal })();
    emitter.once(['c', 'd'], () => {}, { signal });
    emitter.on('e', () => {}, { signal });
    for (let count = 0; count < 20; count++) emitter.on('f', () => {}, { signal });
    emitter.trigger('c');
    expect(getEventListeners(signal, 'abort')).toHaveLength(1);
    emitter.off();
    expect(getEventListeners(signal, 'abort')).toHaveLength(0);
  });

  test('a handler that throws costs no other its event, and trigger throws afterwards', () => {
    const [emitter, after, first] = [create(), vi.fn(), new Error('first')];
    emitter.on('a', throwing(first));
    emitter.on('a', after);
    expect(thrownBy(() => emitter.trigger('a'))).toBe(first);
    emitter.on('a', throwing(undefined));
    emitter.on('a', throwing(undefined));
    const error = thrownBy(() => emitter.trigger('a'));
    expect(error).toBeInstanceOf(AggregateError);
    expect([error.message, error.errors]).toEqual(['3 handlers of "a" threw', [first, undefined, undefined]]);
    expect(after).toHaveBeenCalledTimes(2);
  });

  test.each([
    ['', () => {}, {}, 'Expected the name to be a non-empty string, got ""'],
    [7, () => {}, {}, 'Expected the name to be a non-empty string, got 7'],
    [['a', null], () => {}, {}, 'Expected the name to be a non-empty string, got null'],
    [Symbol('a'), () => {}, {}, 'Expected the name to be a non-empty string, got Symbol(a)'],
    ['a', {}, {}, 'Expected the handler of "a" to be a function, got object'],
    ['a', () => {}, { priority: NaN }, 'Expected the priority to be a number, got NaN'],
  ])('on(%o, %o, %o) throws a TypeError and subscribes nothing', (name, handler, options, message) => {
    const emitter = create();
    expect(thrownBy(() => emitter.on(name, handler, options))).toEqual(new TypeError(message));
    expect(emitter.listenerCount('a')).toBe(0);
  });

  test.each(['trigger', 'f', 'listenerCount'])('%s refuses a missing name', (method) => {
    expect(() => create()[method](undefined)).toThrow('non-empty string, got undefined');
  });

  test('its state shows in no JSON and no keys', () => {
    const emitter = create();
    emitter.on('a', () => {});
    expect([
      JSON.stringify(emitter),
      Object.getOwnPropertyNames(emitter).filter((key) => !(key in Emitter.prototype)),
    ]).toEqual(['{}', []]);
  });

  test("it works through Vue's reactive, and its state is no dependency of an effect", () => {
    const [raw, handler] = [create(), vi.fn()];
    const proxy = reactive(raw);
    const watcher = vi.fn(() => proxy.trigger('a'));
    effect(watcher);
    const stop = proxy.on('*', handler);
    raw.on('a', handler);
    proxy.trigger('a');
    stop();
    proxy.off('a', handler);
    raw.trigger('a');
    expect(handler.mock.contexts.map((self) => self === proxy)).toEqual([true, true]);
    expect(watcher).toHaveBeenCalledTimes(1);
  });
});

test('onError receives each error with its name, after all handlers, and trigger does not throw', () => {
  const { log, note } = recorder();
  const emitter = new Emitter({ onError: (...args) => log.push(args) });
  for (const handler of [throwing('x'), throwing('y'), note('ran')]) emitter.on('a.*', handler);
  emitter.trigger('a.b');
  expect(log).toEqual(['ran', ['x', 'a.b'], ['y', 'a.b']]);
});

test('a subclass may have fields of any name', () => {
  class View extends Emitter {
    state = 1;
    slots = 2;
    handlers = 3;
    onError = 4;
  }
  const [view, handler] = [new View(), vi.fn()];
  view.on('a', handler);
  view.trigger('a');
  expect(handler).toHaveBeenCalledOnce();
  expect(JSON.parse(JSON.stringify(view))).toEqual({ state: 1, slots: 2, handlers: 3, onError: 4 });
});

describe('mixin', () => {
  test('gives each instance its own handlers, even after the prototype has some', () => {
    class View {}
    expect(mixin(View.prototype)).toBe(View.prototype);
    View.prototype.on('a', () => {});
    const [one, two] = [new View(), new View()];
    one.on('a', () => {});
    expect([one.listenerCount('a'), two.listenerCount('a'), one.constructor]).toEqual([1, 0, View]);
  });

  test('refuses what is no object', () => {
    expect(() => mixin(undefined)).toThrow('Expected an object or a prototype to add methods to, got undefined');
  });
});
