// Times uneven jobs on four workers, in Node. A job blocks its worker without using a core, so any machine will do.

import { isMainThread, parentPort, Worker, workerData } from 'node:worker_threads';
import { fileURLToPath } from 'node:url';
import { Bus, link } from 'busbar';
import workerpool from 'workerpool';

const WORKERS = 4;
const JOBS = Array.from({ length: 60 }, (_, index) => (index % 12 === 0 ? 300 : 10 + (index % 3) * 10));

const block = (time) => void Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, time);

function busbar(options) {
  const bus = new Bus();
  const make = () => new Worker(new URL(import.meta.url), { workerData: 'busbar' });
  const links = Array.from({ length: WORKERS }, () => link(bus, make, { outgoing: ['block'], ...options }));
  return {
    ready: Promise.all(links.map(({ ready }) => ready)),
    run: (time) => bus.send('block', time),
    stop: () => links.forEach(({ close }) => close()),
  };
}

export const pools = {
  'Busbar, concurrency: 1': () => busbar({ concurrency: 1 }),
  'Busbar, without': () => busbar(),
  workerpool() {
    const pool = workerpool.pool(fileURLToPath(import.meta.url), { minWorkers: WORKERS, maxWorkers: WORKERS });
    return { run: (time) => pool.exec('block', [time]), stop: () => pool.terminate() };
  },
};

/** The milliseconds of a queue that costs nothing. */
export const IDEAL = Math.max(
  ...JOBS.reduce(
    (ends, time) => ends.with(ends.indexOf(Math.min(...ends)), Math.min(...ends) + time),
    Array(WORKERS).fill(0),
  ),
);

/** Milliseconds for all the jobs. */
export async function measure({ library }) {
  const { ready, run, stop } = pools[library]();
  await ready;
  await Promise.all(
    Array(WORKERS * 2)
      .fill(100)
      .map(run),
  );
  const start = performance.now();
  await Promise.all(JOBS.map((time) => run(time)));
  const elapsed = performance.now() - start;
  await stop();
  return elapsed;
}

if (workerData === 'busbar') {
  const bus = new Bus();
  link(bus, parentPort, { incoming: ['block'] });
  bus.handle('block', block);
} else if (!isMainThread) {
  workerpool.worker({ block });
}
