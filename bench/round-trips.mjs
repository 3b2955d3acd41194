// Times calls to a worker, with some number of them in flight.

import { callers } from './callers.mjs';
import { median } from './statistics.mjs';

const CALLS = 4000;

async function newWorker() {
  if (!globalThis.process) return new Worker('/round-trip-worker.js', { type: 'module' });
  const { Worker: NodeWorker } = await import('node:worker_threads');
  return new NodeWorker('./bench/round-trip-worker.mjs');
}

export async function startWorker(library) {
  const [worker, { port1, port2 }] = [await newWorker(), new MessageChannel()];
  worker.postMessage({ library, port: port2 }, [port2]);
  return { port: port1, stop: () => (port1.close(), worker.terminate()) };
}

/** Starts a worker. `timeBatch` makes that many calls to it, and gives the microseconds for each. */
export async function startCaller(library, inFlight) {
  const { port, stop } = await startWorker(library);
  const call = await callers[library].connect(port);
  async function keepCalling(calls) {
    for (let value = 0; value < calls; value++) {
      if ((await call(value)) !== value * 2) throw new Error(`${library} gave a wrong answer`);
    }
  }
  async function timeBatch(calls) {
    const start = performance.now();
    await Promise.all(Array.from({ length: inFlight }, () => keepCalling(calls / inFlight)));
    return ((performance.now() - start) * 1000) / calls;
  }
  return { timeBatch, stop };
}

/** Microseconds for each call. */
export async function measure({ library, inFlight }) {
  const { timeBatch, stop } = await startCaller(library, inFlight);
  const times = [];
  for (let batch = 0; batch < 9; batch++) times.push(await timeBatch(CALLS));
  await stop();
  return median(times.slice(4));
}
