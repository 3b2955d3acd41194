import { expect, test, vi } from 'vitest';
import { Bus, Emitter } from '../../src/index.js';
import { throwing, thrownBy } from '../support/helpers.js';

const RUNAWAY = /^"p[io]ng" is nested \d+ events deep/;

const swallowing = (action) => () => {
  try {
    action();
  } catch {
    // A handler that hides the error must not keep the loop alive.
  }
};

const loops = {
  'one handler': (emitter) => emitter.on('ping', emitter.f('ping')),
  'two names': (emitter) => (emitter.on('ping', emitter.f('pong')), emitter.on('pong', emitter.f('ping'))),
  'two triggers a level': (emitter) => emitter.on('ping', () => (emitter.trigger('ping'), emitter.trigger('ping'))),
  'five handlers a level': (emitter) => [1, 2, 3, 4, 5].forEach(() => emitter.on('ping', emitter.f('ping'))),
  'two handlers that overflow the stack first': (emitter) => {
    const descend = (frames) => (frames ? descend(frames - 1) + 1 : emitter.trigger('ping'));
    emitter.on(['ping', 'ping'], () => descend(100));
  },
  'a new emitter for each level': (emitter) => {
    const descend = () => {
      const next = new Emitter();
      next.on(['ping', 'ping'], descend);
      next.trigger('ping');
    };
    emitter.on('ping', descend);
  },
};

test.each(Object.keys(loops))('a loop of %s throws an error that names the event, and the emitter goes on', (kind) => {
  const [emitter, innocent] = [new Emitter(), vi.fn()];
  loops[kind](emitter);
  const error = thrownBy(() => emitter.trigger('ping'));
  expect((error.errors?.[0] ?? error).message).toMatch(RUNAWAY);
  emitter.on('other', innocent);
  emitter.trigger('other');
  expect(innocent).toHaveBeenCalledOnce();
});

test.each(Object.keys(loops))('a loop of %s goes to onError, once for each handler that started it', (kind) => {
  const onError = vi.fn();
  const emitter = new Emitter({ onError });
  loops[kind](emitter);
  emitter.trigger('ping');
  expect(onError).toHaveBeenCalledTimes(emitter.listenerCount('ping'));
  expect(onError.mock.calls[0][0].message).toMatch(RUNAWAY);
});

test('a branching loop ends even when its handlers swallow the error', () => {
  const emitter = new Emitter();
  const handler = vi.fn(swallowing(() => emitter.trigger('ping')));
  emitter.on(['ping', 'ping'], handler);
  emitter.trigger('ping');
  expect(handler.mock.calls.length).toBeLessThan(2000);
});

test('the handler after a loop can still trigger', () => {
  const [emitter, innocent] = [new Emitter(), vi.fn()];
  loops['five handlers a level'](emitter);
  emitter.on('start', emitter.f('ping'));
  emitter.on('start', emitter.f('other'));
  emitter.on('other', innocent);
  expect(() => emitter.trigger('start')).toThrow(RUNAWAY);
  expect(innocent).toHaveBeenCalledOnce();
});

test('an onError that triggers a failing handler is a loop too', () => {
  const emitter = new Emitter({ onError: () => emitter.trigger('ping') });
  emitter.on('ping', throwing('again'));
  expect(() => emitter.trigger('ping')).toThrow(RUNAWAY);
});

test('honest nesting 100 deep works, also through two parents and after a loop', () => {
  const bus = new Bus();
  const grandchild = bus.child().child();
  loops['one handler'](bus);
  expect(() => grandchild.trigger('ping')).toThrow(RUNAWAY);
  const handler = vi.fn((level) => level < 100 && grandchild.trigger('down', level + 1));
  bus.on('down', handler);
  grandchild.trigger('down', 1);
  expect(handler).toHaveBeenCalledTimes(100);
});
