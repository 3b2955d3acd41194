// Runs the same random programs on each original and on its drop-in. Where a program would meet
// one of the faults in docs/migration.md, a comment says how it is steered around it.

import { createRequire } from 'node:module';
import fc from 'fast-check';
import { expect, test, vi } from 'vitest';
import eve from '../../src/drop-ins/eve/index.js';
import mbus from '../../src/drop-ins/mbus.js';
import Observable from '../../src/drop-ins/observable.js';

const original = createRequire(import.meta.url);

const HANDLERS = 5;
const which = fc.nat(HANDLERS - 1);
const maybe = (arbitrary) => fc.option(arbitrary, { nil: undefined, freq: 3 });
const args = fc.array(fc.constantFrom(0, 'x', null, undefined, [1]), { maxLength: 3 });
const step = (kind, ...details) => fc.tuple(fc.constant(kind), ...details);

/** Interprets a program. `define` gets the means to make handlers, and returns the actions. */
function interpret({ bodies, main }, define) {
  const log = [];
  let fuel = 40;
  const perform = ([kind, ...details]) => log.push([kind, actions[kind](...structuredClone(details))]);
  /** A new function that logs its call and performs body number `id`; with no id, only logs. */
  const create = (id, label = id) =>
    function (...args) {
      log.push(['call', label, this === globalThis ? 'global' : this, args]);
      for (const action of bodies[id] ?? []) if (fuel-- > 0) perform(action);
      return id % 2 ? undefined : label;
    };
  const actions = define({ handlers: bodies.map((_, id) => create(id)), create, log });
  for (const action of main) {
    try {
      perform(action);
    } catch (error) {
      if (error !== 'thrown') throw error;
      log.push(error);
    }
    actions.afterEach?.();
  }
  return log;
}

function agree(action, runOn, libraries) {
  const program = fc.record({
    bodies: fc.array(fc.array(action, { maxLength: 2 }), { minLength: HANDLERS, maxLength: HANDLERS }),
    main: fc.array(action, { minLength: 15, maxLength: 40 }),
    setting: fc.nat(11),
  });
  let calls = 0;
  fc.assert(
    fc.property(program, (program) => {
      const [theirs, ours] = libraries.map((library) =>
        interpret(program, (tools) => runOn(library, tools, program.setting)),
      );
      expect(ours).toEqual(theirs);
      calls += ours.filter(([kind]) => kind === 'call').length;
    }),
  );
  expect(calls).toBeGreaterThan(1000);
}

const fail = () => {
  throw 'thrown';
};

/**
 * The originals run a once again if it re-enters or throws, so a once only logs, each is a function
 * of its own, and none is subscribed while it could be reached by two events under way at a time.
 */
function onceGuard(create) {
  let [count, depth] = [0, 0];
  const pending = new Set();
  return {
    pending,
    handler() {
      const logCall = create(undefined, `once ${count++}`);
      const handler = function (...args) {
        pending.delete(handler);
        return logCall.apply(this, args);
      };
      pending.add(handler);
      return handler;
    },
    trigger(action) {
      if (depth && pending.size) return undefined;
      depth++;
      try {
        return action();
      } finally {
        depth--;
      }
    },
  };
}

test('eve agrees with eve 0.5.4', () => {
  const word = fc.constantFrom('a', 'a', 'a', 'b', 'b', '**', '%46', 'x-a', '');
  const segments = (segment, minLength = 1) => fc.array(segment, { minLength, maxLength: 3 });
  const spelt = (parts) =>
    fc.oneof(
      parts,
      parts.map((list) => [list.join('.')]),
      fc.tuple(parts, fc.constantFrom('.', '.', '/', '-')).map(([list, by]) => list.join(by)),
    );
  // A triggered name holds no *, for which the original runs handlers twice.
  const name = spelt(segments(word));
  const wild = segments(fc.oneof(word, word, fc.constant('*')));
  // An empty name in a list makes the original's off remove every handler.
  const list = fc.array(
    wild.filter((parts) => parts.join('.')),
    { minLength: 2, maxLength: 3 },
  );
  const names = fc.oneof(
    spelt(wild),
    spelt(wild),
    list,
    list.map((all) => all.map((parts) => parts.join('.')).join(' , ')),
  );
  const action = fc.oneof(
    { weight: 6, arbitrary: step('on', names, which) },
    { weight: 8, arbitrary: step('trigger', name, fc.constantFrom(undefined, null, 'scope'), args) },
    { weight: 3, arbitrary: step('indexed', spelt(wild), which, fc.integer({ min: -3, max: 6 })) },
    { weight: 2, arbitrary: step('off', names, maybe(which)) },
    // The original's once for the empty name removes every handler.
    step('once', spelt(wild).filter(Boolean)),
    step('f', name, args),
    step('listeners', name),
    step('name', fc.constantFrom('a', 'b', 'ab')),
    fc.oneof(
      step('stop'),
      step('stop'),
      step('throw'),
      step('separator', fc.constantFrom('', '-', '.-')),
      step('off', fc.constant('')),
    ),
  );

  function runOn(eve, { handlers, create }) {
    eve.off();
    eve.separator('');
    const once = onceGuard(create);
    const subscribed = [];
    let [indexes, depth, separator, mayStop, isNameRight] = [0, 0, '', true, true];
    const split = (name) => (Array.isArray(name) ? name : name.split(new RegExp(`[${separator || './'}]`)));
    const each = (names) =>
      (Array.isArray(names) ? (Array.isArray(names[0]) ? names : [names]) : names.split(/\s*,\s*/)).map(split);
    const within = (action) => {
      const outer = mayStop;
      [depth, mayStop] = [depth + 1, true];
      try {
        return once.trigger(action);
      } finally {
        [depth, mayStop] = [depth - 1, outer];
      }
    };
    const on = (method, names, handler) => (subscribed.push(...each(names)), eve[method](names, handler));
    return {
      on: (names, id) => void on('on', names, handlers[id]),
      once: (name) => void on('once', name, once.handler()),
      // The original keeps a z-index on the function and loses equal ones, so both are unique here.
      indexed(name, id, rough) {
        const zIndex = rough + ++indexes / 1000;
        const run = create(id, `z ${zIndex}`);
        const handler = function (...args) {
          // It ignores a stop from a handler that it held back.
          const outer = mayStop;
          mayStop = zIndex < 0;
          const result = run.apply(this, args);
          mayStop = outer;
          return result;
        };
        on('on', name, handler)(zIndex);
      },
      off(names, id) {
        // The original's off reaches only one level down.
        const isTooDeep = (target) => subscribed.some((name) => name.length > target.length + 1);
        if (!names || !each(names).some(isTooDeep)) eve.off(names, handlers[id]);
      },
      trigger: (name, scope, args) =>
        within(() => {
          const results = eve(name, scope, ...args);
          // The original's lastDefined misses index 0, and never returns for an empty list.
          const last = results.slice(1).some((result) => result !== undefined) && results.lastDefined();
          return [[...results], results.firstDefined(), last];
        }),
      f: (name, args) => within(() => eve.f(name, 'preset')(...args)),
      listeners: (name) => eve.listeners(name).map((handler) => handlers.indexOf(handler)),
      name: (subname) => depth > 0 && isNameRight && [eve.nt(), eve.nts(), !separator && eve.nt(subname)],
      stop() {
        if (!mayStop) return;
        eve.stop();
        // Its nt() is wrong after a negative z-index stops a nested event.
        if (indexes && depth > 1) isNameRight = false;
      },
      throw: fail,
      separator(characters) {
        // The original's once finds itself by its name again, which needs the separator to be the same.
        if (!depth && !once.pending.size) eve.separator((separator = characters));
      },
      afterEach: () => (isNameRight = true),
    };
  }
  agree(action, runOn, [original('eve'), eve]);
});

test('mbus agrees with mbus 2.0.0', () => {
  const name = fc.constantFrom('a', 'a', 'a.b', 'a:b', ['a', 'b'], ['a:b'], 'n.a', 'n:a', 'n.m.a', '*', '');
  const level = fc.nat(2);
  const action = fc.oneof(
    { weight: 6, arbitrary: step('on', level, fc.constantFrom('on', 'addListener'), name, which) },
    { weight: 8, arbitrary: step('trigger', level, name, args) },
    { weight: 2, arbitrary: step('off', level, fc.constantFrom('off', 'removeListener'), name, which) },
    step('once', level, name),
    step('feed', level),
    step('stopFeed', fc.nat(3)),
    fc.oneof(
      step('clear', level, fc.constantFrom('clear', 'removeAllListeners'), maybe(name)),
      step('throw'),
      step('adopt', fc.boolean()),
    ),
  );

  function runOn(mbus, { handlers, create, log }, setting) {
    // The original drops the call's own this, and a child's scope on the way up: so all have a scope, or none.
    const scope = (label) => (setting % 2 ? label : undefined);
    const root = mbus(undefined, undefined, scope('root'));
    const child = setting % 3 ? mbus('n', root, scope('child')) : mbus(root, undefined, scope('child'));
    const buses = [root, child, mbus(['', 'm', 'm:k', ['m']][setting % 4], child, scope('leaf'))];
    const [once, stops] = [onceGuard(create), []];
    return {
      on: (level, method, name, id) => buses[level][method](name, handlers[id]) === buses[level],
      once: (level, name) => buses[level].once(name, once.handler()) === buses[level],
      off: (level, method, name, id) => buses[level][method](name, handlers[id]),
      clear: (level, method, name) => buses[level][method](name),
      trigger: (level, name, args) => once.trigger(() => (0, buses[level])(name, ...args)),
      // Feeds only log, and each is stopped once: the original miscounts them otherwise.
      feed: (level) => void stops.push(buses[level].feed((event) => log.push(['feed', level, event]))),
      stopFeed: (index) => void stops.splice(index, 1)[0]?.(),
      adopt: (byRoot) => void (buses[2].parent = byRoot ? root : undefined),
      throw: fail,
    };
  }
  agree(action, runOn, [original('mbus'), mbus]);
});

test('Observable agrees with observable_js 2.0.1', () => {
  vi.useFakeTimers();
  const topic = fc.constantFrom('a', 'b', 'a.b', '*', '', 7);
  const topics = fc.oneof(topic, fc.array(topic, { maxLength: 3 }));
  const map = fc.dictionary(fc.constantFrom('a', 'b', '7'), which, { noNullPrototype: true });
  const action = fc.oneof(
    { weight: 4, arbitrary: step('call', fc.constant('on'), topics, which) },
    { weight: 8, arbitrary: step('trigger', topic, maybe(args)) },
    { weight: 2, arbitrary: step('call', fc.constant('off'), topics, maybe(which)) },
    // The original's off() removes nothing, and its once with a map never ends: neither is generated.
    step('map', fc.constantFrom('on', 'off'), map),
    step('once', topics),
    fc.oneof(step('throw'), step('wait'), step('wait')),
  );

  function runOn(Observable, { handlers, create, log }, setting) {
    vi.clearAllTimers();
    const x = setting % 2 ? new Observable() : {};
    if (!(setting % 2)) Observable.mixin(x);
    // The two differ in the default, so it is always set.
    x.__asyncEvents = setting % 3 === 0;
    const once = onceGuard(create);
    let isWaiting = false;
    return {
      call: (method, topics, id) => x[method](topics, handlers[id]) === x,
      map: (method, ids) =>
        x[method](Object.fromEntries(Object.entries(ids).map(([topic, id]) => [topic, handlers[id]]))) === x,
      once: (topics) => [topics].flat().map((topic) => x.once([topic], once.handler()) === x),
      trigger: (topic, args) => once.trigger(() => x.trigger(topic, args) === x),
      throw: () => x.__asyncEvents || fail(),
      wait() {
        if (isWaiting) return;
        isWaiting = true;
        log.push('later');
        vi.runAllTimers();
        isWaiting = false;
      },
    };
  }
  agree(action, runOn, [original('observable_js'), Observable]);
});
