// The work that is timed. A scenario sets a library up and returns `run(operations)`, which returns
// how many handler calls it should have caused. With `prepare`, each run follows an untimed set-up.

import { newHandler } from './handlers.mjs';

const times = (length, create) => Array.from({ length }, (_, index) => create(index));

/** As a property key, a string becomes what a literal in source code would be. */
const literal = (text) => Object.keys({ [text]: true })[0];

/** The same scattered order on every run. */
function shuffled(items) {
  let seed = 1;
  const keyed = items.map((item) => [(seed = (seed * 48_271) % 2_147_483_647), item]);
  return keyed.sort(([a], [b]) => a - b).map(([, item]) => item);
}

/** Subscribes handlers to names, and gives a row for each name: all that triggering it will call. */
function subscribed(library, emitter, names, countOf) {
  return names.map((name, index) => {
    const handlers = times(countOf(index), newHandler);
    for (const handler of handlers) library?.on(emitter, name, handler);
    return { name, handlers };
  });
}

/** Triggers the rows' names round and round. With no library, it calls their handlers directly. */
function cycle(library, emitter, rows) {
  const [names, lists] = [rows.map((row) => row.name), rows.map((row) => row.handlers)];
  const perRound = lists.reduce((sum, list) => sum + list.length, 0);
  const expected = (operations) => (operations / rows.length) * perRound;
  const byName = (operations) => {
    for (let done = 0; done < operations; done += names.length) {
      for (let index = 0; index < names.length; index++) library.trigger(emitter, names[index], index);
    }
    return expected(operations);
  };
  const directly = (operations) => {
    for (let done = 0; done < operations; done += lists.length) {
      for (let index = 0; index < lists.length; index++) {
        for (let at = 0; at < lists[index].length; at++) lists[index][at](index);
      }
    }
    return expected(operations);
  };
  return { run: library ? byName : directly, step: rows.length };
}

function oneName(library, { handlers: count }) {
  const emitter = library?.create();
  const rows = subscribed(library, emitter, ['tick'], () => count);
  if (!library) return cycle(library, emitter, rows);
  return {
    run(operations) {
      for (let index = 0; index < operations; index++) library.trigger(emitter, 'tick', index);
      return operations * count;
    },
  };
}

function app(library, { names = 256, inUse = names, pattern }) {
  const emitter = library?.create();
  if (pattern) library.on(emitter, pattern, newHandler());
  const all = times(names, (index) => literal(`area${index % 16}.event${index}`));
  return cycle(
    library,
    emitter,
    shuffled(subscribed(library, emitter, all, (index) => 1 + (index % 4)).slice(0, inUse)),
  );
}

function churn(library, { names = 64 }) {
  const [emitter, handler] = [library.create(), newHandler()];
  const all = shuffled(times(names, (index) => literal(`event${index}`)));
  subscribed(library, emitter, all, () => 2);
  return {
    run(operations) {
      for (let index = 0; index < operations; index++) {
        const name = all[index % 64];
        const undo = library.on(emitter, name, handler);
        library.trigger(emitter, name, index);
        library.off(emitter, name, handler, undo);
      }
      return operations * 3;
    },
  };
}

function create(library) {
  const handler = newHandler();
  // An application keeps its emitters; one that nobody keeps could be optimised away.
  const kept = times(64, () => library.create());
  return {
    run(operations) {
      for (let index = 0; index < operations; index++) {
        const emitter = (kept[index & 63] = library.create());
        library.on(emitter, 'tick', handler);
        library.trigger(emitter, 'tick', index);
      }
      return operations;
    },
  };
}

/** 1,024 names. Each has a handler of its own and matches two of the patterns. */
function withPatterns(library, patterns = 64) {
  const emitter = library?.create();
  const each = (patternOf) => subscribed(library, emitter, times(patterns / 2, patternOf), () => 1);
  const [byArea, byKind] = [each((index) => `area${index}.*.*`), each((index) => `*.kind${index}.*`)];
  const names = times(1024, (index) => literal(`area${index % 32}.kind${index >> 5}.changed`));
  const rows = subscribed(library, emitter, names, () => 1);
  rows.forEach((row, index) => row.handlers.push(...byArea[index % 32].handlers, ...byKind[index >> 5].handlers));
  return { emitter, rows: shuffled(rows) };
}

function wildcard(library, { patterns }) {
  const { emitter, rows } = withPatterns(library, patterns);
  return cycle(library, emitter, rows);
}

function teardown(library, { handlers = 10_000, inOrder }) {
  let emitter, subscriptions;
  return {
    operations: handlers,
    prepare() {
      emitter = library.create();
      subscriptions = (inOrder ? Array.from : shuffled)(
        times(handlers, newHandler).map((handler) => [handler, library.on(emitter, 'tick', handler)]),
      );
    },
    run() {
      for (const [handler, undo] of subscriptions) library.off(emitter, 'tick', handler, undo);
      library.trigger(emitter, 'tick', 0);
      return 0;
    },
  };
}

/** As `wildcard`, but each name is put together at its trigger: one of the 1,024, or a new one every time. */
function builtNames(library, { unseen }) {
  const { emitter } = withPatterns(library);
  let serial = 0;
  return {
    run(operations) {
      for (let index = 0; index < operations; index++) {
        library.trigger(emitter, `area${index & 31}.kind${(index >> 5) & 31}.${unseen ? serial++ : 'changed'}`, index);
      }
      return operations * (unseen ? 2 : 3);
    },
  };
}

/** As `wildcard`, with a pattern subscribed before each trigger and removed after it. */
function passingPatterns(library, { pattern }) {
  const [{ emitter, rows }, handler] = [withPatterns(library), newHandler()];
  return {
    run(operations) {
      for (let index = 0; index < operations; index++) {
        const undo = library.on(emitter, pattern, handler);
        library.trigger(emitter, rows[index & 1023].name, index);
        library.off(emitter, pattern, handler, undo);
      }
      return operations * (pattern.endsWith('changed') ? 4 : 3);
    },
  };
}

/** As `ten`, with 0 to 5 arguments. It calls `emit` itself, so it suits only libraries that have one. */
function withArguments(library, { count }) {
  const emitter = library.create();
  subscribed(library, emitter, ['tick'], () => 10);
  const emit = [
    () => emitter.emit('tick'),
    (value) => emitter.emit('tick', value),
    (value) => emitter.emit('tick', value, 2),
    (value) => emitter.emit('tick', value, 2, 3),
    (value) => emitter.emit('tick', value, 2, 3, 4),
    (value) => emitter.emit('tick', value, 2, 3, 4, 5),
  ][count];
  return {
    run(operations) {
      for (let index = 0; index < operations; index++) emit(index);
      return operations * 10;
    },
  };
}

/** `floor` marks those that also run with no library. */
export const scenarios = {
  one: { setUp: oneName, handlers: 1, floor: true },
  ten: { setUp: oneName, handlers: 10, floor: true },
  app: { setUp: app, floor: true },
  churn: { setUp: churn },
  create: { setUp: create },
  wildcard: { setUp: wildcard, hasPatterns: true, floor: true },
  teardown: { setUp: teardown },
  appWithPattern: { setUp: app, pattern: 'other.*', hasPatterns: true },
  builtNames: { setUp: builtNames, hasPatterns: true },
  passingPatterns: { setUp: passingPatterns, hasPatterns: true },
  withArguments: { setUp: withArguments },
};
