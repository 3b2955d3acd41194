import { describe, expect, test, vi } from 'vitest';
import Observable from '../../src/drop-ins/observable.js';
import { recorder } from '../support/helpers.js';

function inherit(constructor) {
  constructor.prototype = Object.create(Observable.prototype);
  return new constructor();
}

const ways = {
  new: () => new Observable(),
  'an ES6 subclass': () => new (class extends Observable {})(),
  'an ES5 subclass': () =>
    inherit(function () {
      Observable.call(this);
    }),
  'an ES5 subclass that forgets to call it': () => inherit(function () {}),
  'a mixin on an object': () => Observable.mixin({}),
  'a mixin on a prototype': () => Object.create(Observable.mixin({})),
};

describe.each(Object.keys(ways))("the manual's examples, by %s", (way) => {
  test('on takes a topic, an array or a map, and delivers at once', () => {
    const [x, { log, note }] = [ways[way](), recorder()];
    x.on('topic', note(0))
      .on(['topic1', 'topic2'], note(1))
      .on({ topic1: note(2), topic2: note(3) });
    x.trigger('topic').trigger('topic1').trigger('topic2');
    expect(log).toEqual([0, 1, 2, 1, 3]);
  });

  test('once runs for the first event only', () => {
    const handler = vi.fn();
    ways[way]().once('topic', handler).trigger('topic').trigger('topic');
    expect(handler).toHaveBeenCalledOnce();
  });

  test('trigger spreads its array', () => {
    const handler = vi.fn();
    ways[way]()
      .on('topic', handler)
      .trigger('topic', [[1, 2], true]);
    expect(handler.mock.calls).toEqual([[[1, 2], true]]);
  });

  test('off takes the same arguments, removes only that function, and chains', () => {
    const [x, removed, kept] = [ways[way](), vi.fn(), vi.fn()];
    const topics = ['a', 'b', 'c', 'd'];
    x.on(topics, removed).on(topics, kept);
    expect(x.off('a', removed).off(['b', 'c'], removed).off({ d: removed }).off('other')).toBe(x);
    for (const topic of topics) x.trigger(topic);
    expect([removed.mock.calls.length, kept.mock.calls.length]).toEqual([0, 4]);
  });
});

test('a second argument that is no array is one argument, and an arguments object is spread', () => {
  const handler = vi.fn();
  const x = new Observable().on('a', handler);
  for (const value of [{ length: 2 }, 'text', 0, null, undefined]) x.trigger('a', value);
  (function () {
    // eslint-disable-next-line prefer-rest-params -- as ES5 code does
    x.trigger('a', arguments);
  })(1, 2);
  expect(handler.mock.calls).toEqual([[{ length: 2 }], ['text'], [0], [null], [], [1, 2]]);
});

test('topics are literal, and nothing or an unknown topic does nothing', () => {
  const handler = vi.fn();
  new Observable().on(['*', 'a.**', 'undefined'], handler).trigger().trigger('a').trigger('a.b');
  expect(handler).not.toHaveBeenCalled();
});

test('__asyncEvents defers to a timer, which off does not cancel', () => {
  vi.useFakeTimers();
  const [x, handler] = [new Observable(), vi.fn()];
  x.__asyncEvents = true;
  x.once('a', handler).trigger('a', [1]).trigger('a', [2]).off();
  expect(handler).not.toHaveBeenCalled();
  vi.runAllTimers();
  expect(handler.mock.calls).toEqual([[1]]);
});

test('a handler that is no function is refused, and nothing is subscribed', () => {
  const [x, handler] = [new Observable(), vi.fn()];
  expect(() => x.on({ a: handler, b: 7 })).toThrow('Expected the handler of "b" to be a function, got 7');
  x.trigger('a');
  expect(handler).not.toHaveBeenCalled();
});

describe("the original's faults", () => {
  test('off() removes everything', () => {
    const handler = vi.fn();
    new Observable().on(['a', 'b'], handler).off().trigger('a').trigger('b');
    expect(handler).not.toHaveBeenCalled();
  });

  test('once with a map runs once', () => {
    const handler = vi.fn();
    new Observable().once({ a: handler }).trigger('a').trigger('a');
    expect(handler).toHaveBeenCalledOnce();
  });

  test('a once leaves an on of the same function', () => {
    const handler = vi.fn();
    new Observable().on('a', handler).once('a', handler).trigger('a').trigger('a');
    expect(handler).toHaveBeenCalledTimes(3);
  });
});
