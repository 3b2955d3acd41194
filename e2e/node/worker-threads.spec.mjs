import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { Worker } from 'node:worker_threads';
import { Bus } from 'busbar';
import { expect, IMPORTS, test } from '../support/fixtures.mjs';
import { sampleFile, writeFiles } from '../support/samples.mjs';

/** The near side's `link`, and the import of the far side's. */
let link, farImport;
test.beforeEach(({ library, far }) => void ([link, farImport] = [library.link, IMPORTS[far]]));

test('a worker thread talks with its process, which exits by itself once the links are closed', ({ near }) => {
  // A command's timer that was left behind would outlast this limit.
  const output = execFileSync(process.execPath, ['e2e/support/worker-threads-process.mjs', IMPORTS[near], farImport], {
    timeout: 20_000,
  });
  expect(JSON.parse(output)).toEqual([['worker'], 42, 'CLOSED']);
});

test("Node's BroadcastChannel is one, and stays open after its link closes @full-near:channel-commands", async () => {
  const channels = [1, 2, 3].map(() => new BroadcastChannel('test'));
  const buses = channels.map(() => new Bus());
  const start = (index) => link(buses[index], channels[index], { outgoing: ['**'], incoming: ['**'] });
  const first = start(0);
  for (let count = 0; count < 10_001; count++) buses[0].trigger('unqueued');
  first.close();
  const links = [0, 1, 2].map(start);
  buses[2].handle('work', () => 'done');
  expect(await buses[0].send('work')).toBe('done');
  for (const closable of [...links, ...channels]) closable.close();
});

const workerOf = (code) =>
  new Worker(
    `const { Bus, link } = require('${farImport}');
    const bus = new Bus();
    link(bus, require('node:worker_threads').parentPort, { incoming: ['**'], outgoing: ['finished', 'summary'] });
    ${code}`,
    { eval: true },
  );

for (const [ending, why] of [
  ['process.exit(1)', 'The worker exited with code 1'],
  ["new Promise(() => setTimeout(() => { throw new Error('oops'); }))", 'oops'],
]) {
  test(`a worker that ends during a command gives CLOSED because "${why}", and an owned one is replaced`, async () => {
    const [bus, errors] = [new Bus(), []];
    const make = () => workerOf(`bus.handle('work', (ends) => (ends ? ${ending} : 'done'));`);
    const { close } = link(bus, make, { outgoing: ['work'], onError: (error) => errors.push(error.message) });
    await expect(bus.send('work', true, { timeout: 8000 })).rejects.toMatchObject({
      code: 'CLOSED',
      cause: { message: why },
    });
    expect([await bus.send('work'), errors]).toEqual(['done', [why]]);
    close();
  });
}

test('a port that closes, and a worker that has exited already, close their links', async () => {
  const [bus, { port1, port2 }, worker] = [new Bus(), new MessageChannel(), workerOf('process.exit()')];
  await once(worker, 'exit');
  const links = [port1, worker].map((endpoint) => link(bus, endpoint, { outgoing: ['work'] }));
  const sent = bus.send('work', 0, { timeout: 8000 });
  port2.close();
  await expect(sent).rejects.toMatchObject({ code: 'CLOSED', cause: expect.any(Error) });
  expect(links.map(({ status }) => status)).toEqual(['closed', 'closed']);
});

test("the docs' Transport links a forked process, and tells of its end @full:docs", ({}, { outputDir }) => {
  writeFiles(outputDir, { 'fork.mjs': sampleFile('fork.mjs') });
  const output = execFileSync(process.execPath, [join(outputDir, 'fork.mjs')], {
    encoding: 'utf8',
    timeout: 20_000,
    env: { FORCE_COLOR: '0' },
  });
  expect(output).toBe('42\nCLOSED\n');
});

test('an event that a handler triggers before process.exit() arrives', async () => {
  const bus = new Bus();
  const worker = workerOf(`
    bus.on('finished', () => { bus.trigger('summary', 42); process.exit(); });
    bus.on('start', bus.f('finished'));`);
  const heard = bus.next('summary', { timeout: 8000 });
  link(bus, worker, { outgoing: ['start'], incoming: ['**'] });
  bus.trigger('start');
  expect(await heard).toEqual([42]);
});

test('terminateAfter replaces a worker in an endless loop, and the waiting job runs on the new one @full-near:terminateAfter', async () => {
  const [bus, errors] = [new Bus(), []];
  const make = () => workerOf("bus.handle('work', (isEndless) => { while (isEndless); return 'done'; });");
  const onError = (error) => errors.push(error.message);
  const { ready, close } = link(bus, make, { outgoing: ['work'], concurrency: 1, terminateAfter: 200, onError });
  await ready;
  const sent = [bus.send('work', true, { timeout: 200 }).catch(({ code }) => code), bus.send('work')];
  expect([await Promise.all(sent), errors]).toEqual([
    ['TIMEOUT', 'done'],
    [expect.stringContaining('abort of "work"')],
  ]);
  close();
});

test('terminateAfter spares a worker that has answered while its parent was blocked @full-near:terminateAfter', async () => {
  const [bus, errors, controller] = [new Bus(), [], new AbortController()];
  const make = () => workerOf("bus.handle('work', (isEndless) => (isEndless ? new Promise(() => {}) : 'done'));");
  const { close } = link(bus, make, {
    outgoing: ['work'],
    terminateAfter: 400,
    onError: (error) => errors.push(error),
  });
  await bus.send('work');
  await new Promise((resolve) => setImmediate(resolve));
  bus.send('work', true, controller).catch(() => {});
  controller.abort();
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 800);
  expect([await bus.send('work'), errors]).toEqual(['done', []]);
  close();
});

test("a worker's crash, and your own terminate(), go to onError and leave the process running", async () => {
  const [bus, errors] = [new Bus(), []];
  const workers = [workerOf("bus.on('crash', () => setTimeout(() => { throw new Error('oops'); }));"), workerOf('')];
  const links = workers.map((worker) =>
    link(bus, worker, { outgoing: ['crash'], onError: ({ message }) => errors.push(message) }),
  );
  await Promise.all(links.map(({ ready }) => ready));
  await workers[1].terminate();
  bus.trigger('crash');
  await expect.poll(() => errors).toEqual(['The worker exited with code 1', 'oops']);
});
