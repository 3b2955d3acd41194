// The migration page's table for those who come from mitt and EventEmitter3, against the real libraries.

import EventEmitter3 from 'eventemitter3';
import mitt from 'mitt';
import { expect, test } from 'vitest';
import { Emitter } from '../../src/index.js';

/** How often `handler` ran. */
const counting = (use) => (emitter) => {
  let count = 0;
  use(emitter, () => count++);
  return count;
};
const refuses = (action) => {
  try {
    return (action(), false);
  } catch {
    return true;
  }
};

test.each([
  [
    "'*' and a dotted name",
    mitt,
    counting((emitter, handler) => (emitter.on('*', handler), emitter.emit('a.b'))),
    1,
    0,
  ],
  [
    'a context as the third argument',
    () => new EventEmitter3(),
    counting((emitter, count) => {
      const context = {};
      emitter.on(
        'a',
        function () {
          return this === context && count();
        },
        context,
      );
      emitter.emit('a');
    }),
    1,
    0,
  ],
  ['what emit returns', () => new EventEmitter3(), (emitter) => emitter.emit('a'), false, undefined],
  [
    'off of a duplicate',
    mitt,
    counting((emitter, handler) => {
      for (const method of ['on', 'on', 'off']) emitter[method]('a', handler);
      emitter.emit('a');
    }),
    1,
    0,
  ],
  [
    'a removal during an event',
    mitt,
    counting((emitter, handler) => {
      emitter.on('a', () => emitter.off('a', handler));
      emitter.on('a', handler);
      emitter.emit('a');
    }),
    1,
    0,
  ],
  ['what on returns', () => new EventEmitter3(), (emitter) => typeof emitter.on('a', () => {}), 'object', 'function'],
  ['a symbol as a name', mitt, (emitter) => refuses(() => emitter.on(Symbol(), () => {})), false, true],
])('they differ in %s', (_, create, probe, theirs, ours) => {
  expect([probe(create()), probe(new Emitter())]).toEqual([theirs, ours]);
});
