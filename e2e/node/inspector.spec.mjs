// Node ends a process for an unhandled rejection. An inspector must neither prevent that nor bring it about.

import { spawnSync } from 'node:child_process';
import { expect, test } from 'playwright/test';

const LISTEN =
  "const listener = (error) => console.log('unhandled', error); process.on('unhandledRejection', listener);";

/** Runs `code` in a process whose bus has two inspectors, and gives the exit status and what was printed. */
function run(code) {
  const program = `
    import { Bus } from 'busbar';
    import { inspect } from 'busbar/inspect';
    const bus = new Bus();
    for (const each of [1, 2]) inspect(bus, (record) => 'error' in record && console.log('shown', record.error));
    ${code}`;
  const { status, stdout } = spawnSync(process.execPath, ['--input-type=module', '--eval', program], {
    encoding: 'utf8',
    env: { ...process.env, FORCE_COLOR: '0' },
  });
  return [status, ...stdout.split('\n').filter(Boolean)];
}

for (const [kind, handler] of [
  ['an async handler', "async () => { throw 'oops'; }"],
  ['a handler that returns a promise', "() => Promise.reject('oops')"],
]) {
  const fail = `bus.on('a', ${handler}); bus.trigger('a');`;

  test(`the rejection of ${kind} is shown, and the application hears of it once`, () => {
    expect(run(LISTEN + fail)).toEqual([0, 'shown oops', 'shown oops', 'unhandled oops']);
  });

  test(`the rejection of ${kind} ends a process that doesn't listen, or no longer does`, () => {
    expect(run(fail)[0]).toBe(1);
    expect(run(`${LISTEN} ${fail} process.off('unhandledRejection', listener);`)[0]).toBe(1);
  });
}

test('a promise that the application catches itself ends nothing, and is not shown', () => {
  const kept = "const kept = Promise.reject('oops'); kept.catch(() => {}); bus.on('a', () => kept); bus.trigger('a');";
  const collected = "bus.on('b', async () => { throw 'oops'; }); await Promise.allSettled(bus.collect('b'));";
  expect(run(kept + collected)).toEqual([0]);
});

test('rejections are reported in the order in which they happened', () => {
  const handlers = "bus.on('a', async () => { throw 1; }); bus.on('a', () => Promise.reject(2)); bus.trigger('a');";
  expect(run(LISTEN + handlers).filter((line) => /unhandled/.test(line))).toEqual(['unhandled 1', 'unhandled 2']);
});

test('all inspectors share one listener, which goes with the last of them', () => {
  const code = `
    const other = new Bus();
    const stops = [1, 2, 3].map(() => inspect(other, () => {}));
    other.on('a', async () => {});
    other.trigger('a');
    for (const stop of stops) console.log(process.listenerCount('unhandledRejection'), (stop(), 'before a stop'));
    console.log(process.listenerCount('unhandledRejection'), 'after');`;
  expect(run(LISTEN + code)).toEqual([0, ...Array(3).fill('2 before a stop'), '1 after']);
});
