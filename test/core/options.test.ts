import { runInNewContext } from 'node:vm';
import { describe, expect, test, vi } from 'vitest';
import { Bus, Emitter, globalBus, mixin } from '../../src/index.js';
import { anotherCopy, nextTask, throwing } from '../support/helpers.js';

test('on with { once: true } is once, also for an array', () => {
  const [emitter, handler] = [new Emitter(), vi.fn()];
  emitter.on(['a', 'b'], handler, { once: true });
  emitter.on('c', handler, { once: false });
  for (const name of 'abcc') emitter.trigger(name, name);
  expect(handler.mock.calls.flat()).toEqual(['a', 'c', 'c']);
});

test('a frozen object with the mixin works', () => {
  const [frozen, handler] = [Object.freeze(mixin({})), vi.fn()];
  frozen.on('a', handler);
  frozen.trigger('a');
  expect(handler).toHaveBeenCalledOnce();
});

describe("an async handler's rejection", () => {
  const failing = () => Promise.reject('late');

  test.each([
    ['a name', (bus) => (bus.on('a', failing), bus.trigger('a'))],
    ['a pattern', (bus) => (bus.on('*', failing), bus.trigger('a'))],
    ['a once with a context', (bus) => (bus.once('a', failing, { context: {} }), bus.trigger('a'))],
    ["a child's event", (bus) => (bus.on('a', failing), bus.child().trigger('a'))],
    ['a piped event', (bus, source = new Bus()) => (bus.on('a', failing), source.pipe('a', bus), source.trigger('a'))],
    ['triggerAsync', (bus) => (bus.on('a', failing), bus.triggerAsync('a'))],
  ])('goes to onError once, with the name, for %s', async (_, use) => {
    const onError = vi.fn();
    use(new Bus({ onError }));
    await nextTask();
    expect(onError.mock.calls).toEqual([['late', 'a']]);
  });

  test('is left alone without an onError, and by collect, whose caller has the promise', () => {
    const [then, plain, collecting] = [vi.fn(), new Emitter(), new Bus({ onError() {} })];
    for (const emitter of [plain, collecting]) emitter.on('a', () => ({ then }));
    plain.trigger('a');
    collecting.collect('a');
    expect(then).not.toHaveBeenCalled();
  });

  test.each([
    ['of another realm', () => runInNewContext("Promise.reject('late')")],
    ['of a subclass', () => class extends Promise {}.reject('late')],
  ])('goes to onError from a promise %s', async (_, handler) => {
    const onError = vi.fn();
    const emitter = new Emitter({ onError });
    emitter.on('a', handler);
    emitter.trigger('a');
    await nextTask();
    expect(onError.mock.calls).toEqual([['late', 'a']]);
  });
});

test('a lazy thenable that a handler returns, such as a query builder, is not run for the sake of onError', () => {
  const then = vi.fn();
  class LazyPromise extends Promise {}
  LazyPromise.prototype.then = then;
  const lazy = [{ then }, { then, [Symbol.toStringTag]: 'Promise' }, new LazyPromise(() => {})];
  for (const emitter of [new Emitter({ onError() {} }), new Bus({ onError() {} }).child()]) {
    for (const value of lazy) emitter.on('a', () => value);
    emitter.trigger('a');
  }
  expect(then).not.toHaveBeenCalled();
});

test('globalBus sets onError on the bus that exists, for its children too, also from another copy', async () => {
  const [child, first, second] = [globalBus().child(), vi.fn(), vi.fn()];
  child.on('a', throwing('oops'));
  globalBus({ onError: first });
  child.trigger('a');
  (await anotherCopy('index')).globalBus({ onError: second });
  globalBus();
  child.trigger('a');
  expect([first.mock.calls, second.mock.calls]).toEqual([[['oops', 'a']], [['oops', 'a']]]);
  globalBus().on('late', () => Promise.reject('late'));
  globalBus().trigger('late');
  await nextTask();
  expect(second).toHaveBeenLastCalledWith('late', 'late');
  expect(() => globalBus({ onError: 'log' })).toThrow(TypeError);
});
