/* global ALL, bus, outcome, startWorker -- set in the page */
import { expect, test as base } from '../support/fixtures.mjs';

const test = base.extend({
  async tab({ open }, use) {
    const tab = await open('/link.html');
    await tab.run(() => {
      window.startWorker = (name, options) => {
        const worker = new Worker('/link-worker.mjs', { type: 'module', name });
        return { worker, ...Busbar.link(bus, worker, { ...ALL, ...options }) };
      };
    });
    await use(tab);
  },
});

test("the page and its worker have the kinds of link that the project's name says", async ({ tab }, { project }) => {
  const [, near = 'full', far = 'full'] = project.name.split('-');
  expect(await tab.run(async () => (startWorker('w'), [window.kind, await bus.send('kind')]))).toEqual([near, far]);
});

test('a module worker that awaits before linking gets every early event and command, in order', async ({ tab }) => {
  const log = await tab.run(() => {
    startWorker('w');
    for (let index = 0; index < 100; index++) bus[index % 3 ? 'trigger' : 'send'](index % 3 ? 'early' : 'who', index);
    return bus.send('log');
  });
  expect(log).toEqual(Array.from({ length: 100 }, (_, index) => `${index % 3 ? 'early' : 'job'} ${index}`));
});

test('four workers share 1,000 commands, each run exactly once', async ({ tab }) => {
  const logs = await tab.run(async () => {
    await Promise.all(['a', 'b', 'c', 'd'].map((name) => startWorker(name).ready));
    await Promise.all(Array.from({ length: 1000 }, (_, job) => bus.send('who', job)));
    return Promise.all([1, 2, 3, 4].map(() => bus.send('log')));
  });
  expect(logs.map((log) => log.length)).toEqual([250, 250, 250, 250]);
  expect(new Set(logs.flat()).size).toBe(1000);
});

test('an event crosses the page from one worker to another @full-near:hubs', async ({ tab }) => {
  const log = await tab.run(async () => {
    const [speaker] = [startWorker('a', { outgoing: ['say'] }), startWorker('b', { outgoing: ['said', 'log'] })];
    await speaker.ready;
    await bus.send('say', 'hello');
    return bus.send('log');
  });
  expect(log).toEqual(['said hello']);
});

test('progress, abort, errors and a transferred ArrayBuffer cross', async ({ tab }) => {
  const seen = await tab.run(async () => {
    await startWorker('w', { transfer: (name, args) => (name === 'double' ? args : []) }).ready;
    const [controller, { buffer }] = [new AbortController(), Uint8Array.of(1, 2)];
    const aborted = await bus
      .send('stall.w', 0, { signal: controller.signal, onProgress: (value) => controller.abort(value) })
      .catch((reason) => reason);
    const error = await bus.send('fail').catch((error) => error);
    const doubled = [...new Uint8Array(await bus.send('double', buffer))];
    return {
      aborted,
      error: [error instanceof RangeError, error.name, error.message, error.stack, error.code],
      buffers: [buffer.byteLength, doubled],
      uncloneable: (await outcome(bus.send('who', document))).split(':')[0],
      log: await bus.send('log'),
    };
  });
  expect(seen).toEqual({
    aborted: 'started',
    error: [true, 'RangeError', 'Too far', 'the far stack', 'E_FAR'],
    buffers: [0, [2, 4]],
    uncloneable: '"who" can\'t be sent over the link',
    log: ['stalling', 'aborted started'],
  });
});

test('a terminated worker ends in TIMEOUT, and the rest of the pool carries on', async ({ tab }) => {
  const seen = await tab.run(async () => {
    const pool = [startWorker('a'), startWorker('b')];
    await Promise.all(pool.map(({ ready }) => ready));
    const code = await outcome(bus.send('stall.a', 0, { timeout: 500, onProgress: () => pool[0].worker.terminate() }));
    return [code, await bus.send('who'), await bus.send('who')];
  });
  expect(seen).toEqual(['TIMEOUT', 'b', 'b']);
});
