import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Bus, Emitter } from '../../src/index.js';
import { naiveMatch } from '../support/helpers.js';

/** One flat list, searched and sorted anew for every event. */
class Model {
  list = [];
  events = [];

  on(names, handler, { priority = 0, signal } = {}, once = false) {
    const group = [names].flat().map((name) => ({ name, handler, priority, signal, once, group: () => group }));
    this.list.push(...group);
    return () => (this.list = this.list.filter((entry) => !group.includes(entry)));
  }

  once(names, handler, options) {
    return this.on(names, handler, options, true);
  }

  off(name, handler) {
    this.list = this.list.filter((entry) => (name && entry.name !== name) || (handler && entry.handler !== handler));
  }

  matching(name) {
    const found = this.list.filter((entry) => !entry.signal?.aborted && naiveMatch(entry.name, name));
    return found.sort((a, b) => b.priority - a.priority);
  }

  listenerCount(name) {
    return this.matching(name).length;
  }

  stopEvent() {
    if (this.events.length) this.events.at(-1).stopped = true;
  }

  trigger(name, ...args) {
    const [event, errors] = [{}, []];
    this.events.push(event);
    for (const entry of this.matching(name)) {
      if (event.stopped || entry.signal?.aborted || !this.list.includes(entry)) continue;
      if (entry.once) this.list = this.list.filter((other) => !entry.group().includes(other));
      try {
        entry.handler(...(entry.name.includes('*') ? [name, ...args] : args));
      } catch (error) {
        errors.push(error);
      }
    }
    this.events.pop();
    if (errors.length) throw errors.length > 1 ? new AggregateError(errors) : errors[0];
  }
}

const name = fc.constantFrom('a', 'a.b', 'a.c', 'b.b', 'a.b.c');
const key = fc.oneof(name, name, fc.constantFrom('*', 'a.*', '*.b', 'a.**', '**', '**.c', 'a.b.*'));
const index = fc.nat(5);
const maybe = (arbitrary) => fc.option(arbitrary, { nil: undefined, freq: 2 });
const keys = fc.oneof(key, key, fc.array(key, { maxLength: 3 }));
const subscription = fc.tuple(
  fc.constantFrom('on', 'on', 'once'),
  keys,
  index,
  maybe(fc.integer({ min: -1, max: 1 })),
  maybe(index),
);
const action = fc.oneof(
  { weight: 5, arbitrary: subscription },
  { weight: 5, arbitrary: fc.tuple(fc.constant('trigger'), name) },
  fc.tuple(fc.constant('off'), maybe(key), maybe(index)),
  fc.tuple(fc.constantFrom('unsubscribe', 'abort', 'stop', 'throw'), index),
  fc.tuple(fc.constant('unsubscribe'), fc.nat(30)),
);

const describeError = (error) => (error instanceof AggregateError ? error.errors.map(describeError) : error);

/** Runs `main`; handler number n runs `bodies[n]`. Returns all that could be observed. */
function run(emitter, bodies, main) {
  const [log, stops] = [[], []];
  const controllers = bodies.map(() => new AbortController());
  let fuel = 60;
  const subscribe = (method) => (names, handler, priority, signal) => {
    const options =
      priority === undefined && signal === undefined ? undefined : { priority, signal: controllers[signal]?.signal };
    stops.push(emitter[method](names, handlers[handler], options));
  };
  const actions = {
    on: subscribe('on'),
    once: subscribe('once'),
    off: (name, handler) => emitter.off(name, handlers[handler]),
    unsubscribe: (which) => stops[which]?.(),
    abort: (which) => controllers[which].abort(),
    trigger: (name) => (log.push(emitter.listenerCount(name)), emitter.trigger(name, fuel)),
    stop: () => emitter.stopEvent(),
    throw: (value) => {
      throw value;
    },
  };
  const handlers = bodies.map((body, id) => (...args) => {
    log.push([id, ...args]);
    for (const [kind, ...details] of body) if (fuel-- > 0) actions[kind](...details);
  });
  for (const [kind, ...details] of main) {
    try {
      actions[kind](...details);
    } catch (error) {
      log.push({ threw: describeError(error) });
    }
  }
  return log;
}

test.each([
  ['Emitter', () => new Emitter()],
  ['child Bus', () => new Bus().child()],
])('%s agrees with a naive model on random programs', (_, create) => {
  const bodies = fc.array(fc.array(action, { maxLength: 3 }), { minLength: 6, maxLength: 6 });
  fc.assert(
    fc.property(bodies, fc.array(action, { minLength: 10, maxLength: 40 }), (bodies, main) => {
      expect(run(create(), bodies, main)).toEqual(run(new Model(), bodies, main));
    }),
  );
});
