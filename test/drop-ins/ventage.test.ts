import { describe, expect, test, vi } from 'vitest';
import Ventage from '../../src/drop-ins/ventage.js';
import { recorder } from '../support/helpers.js';

describe("the manual's examples", () => {
  test("as a constructor's prototype", () => {
    function View() {
      this.render = () => ['rendering', 'rendered'].forEach((event) => this.trigger(event));
    }
    View.prototype = new Ventage();
    const [view, { log, note }] = [new View(), recorder()];
    view.on('rendered', note('rendered'));
    view.on('rendering', note('rendering'));
    view.render();
    new View().render();
    expect(log).toEqual(['rendering', 'rendered']);
  });

  test('in a prototype chain made by hand', () => {
    const [database, handler] = [Object.create(new Ventage()), vi.fn()];
    database.connect = function () {
      this.trigger('connected');
    };
    database.on('connected', handler);
    database.connect();
    expect(handler).toHaveBeenCalledOnce();
  });

  test('from the factory', () => {
    vi.useFakeTimers();
    const handler = vi.fn();
    const poll = Ventage.create({
      ping: () => 'pong',
      start() {
        setInterval(() => this.trigger('polled', this.ping()), 100);
      },
    });
    poll.on('polled', handler);
    poll.start();
    vi.advanceTimersByTime(200);
    expect(handler.mock.calls).toEqual([['pong'], ['pong']]);
  });

  test('directly, with data arguments and a context', () => {
    const [v, handler] = [new Ventage(), vi.fn()];
    v.on('message', handler, 'context');
    v.trigger('message', 334455, 'hello, world!');
    expect([handler.mock.calls, handler.mock.contexts]).toEqual([[[334455, 'hello, world!']], ['context']]);
  });

  test('a pipe, ended by its handle', () => {
    const [v1, v2, handler] = [new Ventage(), new Ventage(), vi.fn()];
    const handle = v1.pipe('alert', v2);
    v2.on('*', handler);
    v1.trigger('alert', 1);
    v1.trigger('other', 2);
    v1.off('alert', handle, v2);
    v1.trigger('alert', 3);
    expect(handler.mock.calls).toEqual([[1]]);
  });

  test('the wildcard counts every event', () => {
    const [v, handler] = [new Ventage(), vi.fn()];
    v.on('*', handler);
    for (const event of ['foo', 'bar', 'baz']) v.trigger(event);
    expect(handler).toHaveBeenCalledTimes(3);
  });
});

test('it works without new, and as a base class', () => {
  class View extends Ventage {}
  expect([Ventage(), Ventage.create(), new View()].map((v) => v instanceof Ventage)).toEqual([true, true, true]);
  expect(new View()).toBeInstanceOf(View);
});

test("duplicates all run, and '*' runs after them, once, with only the data", () => {
  const [v, log] = [Ventage(), []];
  const own = (...args) => log.push(['own', ...args]);
  v.on('*', (...args) => log.push(['*', ...args]));
  v.on('a.b', own);
  v.on('a.b', own);
  v.trigger('a.b', 1);
  v.trigger('*', 2);
  expect(log).toEqual([
    ['own', 1],
    ['own', 1],
    ['*', 1],
    ['*', 2],
  ]);
});

test("pipe(target) pipes every event, until off('*', handle, target)", () => {
  const [source, target, handler] = [Ventage(), Ventage(), vi.fn()];
  const handle = source.pipe(target);
  target.on('a', handler);
  source.trigger('a', 1);
  source.off('*', handle, target);
  source.trigger('a', 2);
  expect(handler.mock.calls).toEqual([[1]]);
});

const [f, g, context] = [(log, label) => log.push(`f${label}`), (log, label) => log.push(`g${label}`), {}];

test.each([
  ['nothing', (v) => v.off(), ''],
  ['undefined', (v) => v.off(undefined), ''],
  ['clear', (v) => v.clear(), ''],
  ['a name, contexts too', (v) => v.off('a'), 'fb'],
  ['an unknown name', (v) => v.off('unknown'), 'fa fa ga fb'],
  ['a callback without its context', (v) => v.off('a', g), 'fa fa ga fb'],
  ['a callback', (v) => v.off('a', f), 'fa ga fb'],
  ['a callback and a context', (v) => v.off('a', g, context), 'fa fa fb'],
  ['a context', (v) => v.off('a', null, context), 'fa fb'],
  ['a callback under any name', (v) => v.off(null, f), 'fa ga'],
])('off with %s', (_, off, expected) => {
  const [v, log] = [Ventage(), []];
  for (const args of [
    ['a', f],
    ['a', f, context],
    ['a', g, context],
    ['b', f],
  ])
    v.on(...args);
  off(v);
  for (const event of ['a', 'b']) v.trigger(event, log, event);
  expect(log.join(' ')).toBe(expected);
});

test('async delivery waits for a later task, and off before then cancels it', async () => {
  vi.useFakeTimers();
  const [v, kept, removed] = [Ventage(), vi.fn(), vi.fn()];
  v.on('a', kept);
  v.on('a', removed);
  v.triggerAsync('a', 1);
  await Promise.resolve();
  expect(kept).not.toHaveBeenCalled();
  v.off('a', removed);
  vi.runAllTimers();
  expect([kept.mock.calls, removed.mock.calls]).toEqual([[[1]], []]);
});

test("on an always-async object and its heirs, trigger calls the object's triggerAsync", () => {
  const heir = Object.assign(Object.create(new Ventage(true)), { triggerAsync: vi.fn() });
  heir.trigger('a', 1);
  expect(heir.triggerAsync.mock.calls).toEqual([['a', 1]]);
});

test("a pipe doesn't shift the arguments of later callbacks", () => {
  const [v, handler] = [Ventage(), vi.fn()];
  v.pipe('a', Ventage());
  v.on('a', handler);
  v.trigger('a', 1);
  expect(handler.mock.calls).toEqual([[1]]);
});

test('a callback removed during an event is skipped', () => {
  const [v, handler] = [Ventage(), vi.fn()];
  v.on('a', () => v.clear());
  v.on('a', handler);
  v.trigger('a');
  expect(handler).not.toHaveBeenCalled();
});

test('missing arguments get errors that say which', () => {
  const v = Ventage();
  expect(() => v.on('', f)).toThrow('Expected an event name, got ""');
  expect(() => v.on('a')).toThrow('Expected the handler of "a" to be a function');
  expect(() => v.trigger()).toThrow('Expected an event name, got undefined');
  for (const args of [[], ['a'], ['a', null]]) expect(() => v.pipe(...args)).toThrow('Expected a target');
});
