// Times a stream of events to a worker. In Node that is the processor's time of both threads; a page can tell only how long it took.

import { callers } from './callers.mjs';
import { startWorker } from './round-trips.mjs';

const [EVENTS, BATCH] = [200_000, 1000];

function now() {
  if (!globalThis.process) return performance.now();
  const { user, system } = process.cpuUsage();
  return (user + system) / 1000;
}

/** Microseconds for each event. */
export async function measure({ library }) {
  const { port, stop } = await startWorker(library);
  const call = await callers[library].connect(port);
  async function stream(count) {
    for (let sent = 0; sent < count; sent += BATCH) {
      for (let index = 0; index < BATCH; index++) call.emit(index);
      // Events have no backpressure, so a call after each batch keeps the queue short.
      await call(0);
    }
  }
  await stream(EVENTS / 10);
  const start = now();
  await stream(EVENTS);
  const elapsed = now() - start;
  if ((await call(-1)) !== EVENTS + EVENTS / 10) throw new Error(`${library} lost events`);
  await stop();
  return (elapsed * 1000) / EVENTS;
}
