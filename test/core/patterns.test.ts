import fc from 'fast-check';
import { expect, test, vi } from 'vitest';
import { Emitter } from '../../src/index.js';
import { naiveMatch } from '../support/helpers.js';

function hears(pattern, name) {
  const emitter = new Emitter();
  emitter.on(pattern, () => {});
  return emitter.listenerCount(name);
}

test.each([
  ['a.*', 'a.b', 1],
  ['a.*', 'a', 0],
  ['a.*', 'a.b.c', 0],
  ['a.**', 'a', 1],
  ['a.**', 'a.b.c', 1],
  ['a.**.z', 'a.z', 1],
  ['**.a.**', 'a.a.a', 1],
  ['a*', 'ab', 0],
  ['a.b', 'a.*', 0],
  ['a.*', 'a.*', 1],
  ['a.*.b', 'a..b', 1],
])('%s hears %s %i times', (pattern, name, times) => {
  expect(hears(pattern, name)).toBe(times);
});

test('a handler gets the name first only under a pattern', () => {
  const [emitter, handler] = [new Emitter(), vi.fn()];
  emitter.on(['a*', '*'], handler);
  emitter.trigger('a*', 1);
  expect(handler.mock.calls).toEqual([[1], ['a*', 1]]);
});

test('any pattern and name agree with the naive rule', () => {
  const dotted = fc
    .array(fc.constantFrom('a', 'b', '*', '**', 'undefined'), { minLength: 1, maxLength: 5 })
    .map((parts) => parts.join('.'));
  fc.assert(
    fc.property(
      dotted,
      dotted,
      (pattern, name) => void expect(hears(pattern, name)).toBe(Number(naiveMatch(pattern, name))),
    ),
    { numRuns: 3000 },
  );
});

test('a pattern that would take a backtracking matcher years gets its answer', () => {
  expect(hears(`${'**.a.'.repeat(40)}z`, 'a.'.repeat(200) + 'y')).toBe(0);
});

test('subscriptions and their order outlast the sweeps that many other names cause', () => {
  const [emitter, log] = [new Emitter(), []];
  emitter.on('a.*', () => log.push(1));
  emitter.on('a.b', () => log.push(2));
  emitter.trigger('a.b');
  emitter.on('*.b', () => log.push(0), { priority: 1 });
  for (let index = 0; index < 10_000; index++) emitter.on(`x.${index}.*`, () => {})();
  emitter.trigger('a.b');
  expect(log).toEqual([1, 2, 0, 1, 2]);
});
