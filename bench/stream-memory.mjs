// Weighs both threads of a stream whose reader is slower than its worker. It needs Node.

import { setTimeout as sleep } from 'node:timers/promises';
import { isMainThread, parentPort, Worker } from 'node:worker_threads';
import { Bus, iterate, link } from 'busbar';
import { rows } from './streamers.mjs';

function heapInUse() {
  globalThis.gc();
  globalThis.gc();
  return process.memoryUsage().heapUsed;
}

if (!isMainThread) {
  const bus = new Bus();
  link(bus, parentPort, { incoming: ['**'] });
  bus.handle('rows', rows);
  bus.handle('heap', heapInUse);
}

/** Bytes that the reader's heap, the worker's heap and the whole process have grown by, at the nine-tenths mark. */
export async function measure({ items }) {
  const bus = new Bus();
  link(bus, new Worker(new URL(import.meta.url)), { outgoing: ['**'] });
  const weigh = async () => [await bus.send('heap'), heapInUse(), process.memoryUsage.rss()];

  async function read(count) {
    let weights;
    for await (const { id } of iterate(bus, 'rows', count)) {
      if (id % 100 === 0) await sleep(1);
      if (id === count * 0.9) weights = await weigh();
    }
    return weights;
  }

  // The first reading compiles the code.
  await read(50_000);
  const before = await weigh();
  const [worker, reader, whole] = (await read(items)).map((weight, index) => weight - before[index]);
  return { reader, worker, whole };
}
