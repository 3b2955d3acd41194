// Times a worker's streamed answer, from the call to the last item.

import { startWorker } from './round-trips.mjs';
import { median } from './statistics.mjs';
import { streamers } from './streamers.mjs';

/** Microseconds for each item. */
export async function measure({ library, items }) {
  const { port, stop } = await startWorker(library);
  const read = await streamers[library].connect(port);
  const times = [];
  for (let batch = 0; batch < 8; batch++) {
    let next = 0;
    const start = performance.now();
    await read(items, ({ id }) => {
      if (id === next) next++;
    });
    times.push(((performance.now() - start) * 1000) / items);
    if (next !== items) throw new Error(`${library} lost items`);
  }
  await stop();
  return median(times.slice(3));
}
