// Random programs do the same on this build as on the earlier releases.

import fc from 'fast-check';
import { expect, test } from 'vitest';
import { loadBrowserFile, released, RELEASES } from '../support/releases.js';

const built = loadBrowserFile('dist/busbar.min.js');
const { inspect } = loadBrowserFile('dist/inspect.min.js');

const steps = fc.array(
  fc.record({
    deed: fc.constantFrom(...'on on on once off undo pipe trigger trigger collect count stop throw'.split(' ')),
    at: fc.nat(4),
    other: fc.nat(19),
    name: fc.constantFrom('a', 'c.a'),
    pattern: fc.constantFrom('a', 'a', 'c.a', '*', '**', '*.a'),
    priority: fc.constantFrom(0, 0, 0, 1, -1),
  }),
  { maxLength: 80, size: 'max' },
);

const shown = (error) => (error instanceof AggregateError ? error.errors.map(shown) : String(error));

/** All that a program can see. Each handler takes the next step, so steps also happen during events. */
function run({ Bus }, given, hasOnError, isInspected?) {
  const [log, left, undos] = [[], [...given], []];
  const options = hasOnError ? { onError: (error, name) => log.push(['onError', shown(error), name]) } : undefined;
  const [top, lone] = [new Bus(options), new Bus()];
  const child = top.child('c');
  const buses = [top, child, child.child(), top.child(), lone];
  const stops = isInspected ? [top, lone].map((bus) => inspect(bus, () => {})) : [];
  const handlers = [0, 1, 2].map(
    (id) =>
      function (...args) {
        log.push([id, buses.indexOf(this), ...args]);
        step();
        return id;
      },
  );
  function step() {
    if (!left.length) return;
    const { deed, at, other, name, pattern, priority } = left.shift();
    const [bus, handler] = [buses[at], handlers[other % 3]];
    const deeds = {
      on: () => void undos.push(bus.on(pattern, handler, priority ? { priority } : undefined)),
      once: () => void undos.push(bus.once(pattern, handler, { priority })),
      off: () => bus.off(pattern, other % 2 ? handler : undefined),
      undo: () => undos[other % undos.length]?.(),
      pipe: () => void undos.push(bus.pipe(pattern, buses[other % 5])),
      trigger: () => bus.trigger(name, ...[left.length, 'more'].slice(0, other % 3)),
      collect: () => bus.collect(name, left.length),
      count: () => bus.listenerCount(name),
      stop: () => bus.stopEvent(),
      throw() {
        throw left.length;
      },
    };
    log.push([deed, deeds[deed]()]);
  }
  while (left.length) {
    try {
      step();
    } catch (error) {
      log.push(['thrown', shown(error)]);
    }
  }
  for (const stop of stops) stop();
  return log;
}

const cases = RELEASES.flatMap((release) => [false, true].map((isInspected) => [release, isInspected]));

test.each(cases)('with children and pipes, handlers run as on %s (inspected: %s)', (release, isInspected) => {
  const old = released(release, 'busbar');
  fc.assert(
    fc.property(steps, fc.boolean(), (given, hasOnError) => {
      expect(run(built, given, hasOnError, isInspected)).toEqual(run(old, given, hasOnError));
    }),
  );
});
