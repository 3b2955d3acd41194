// Weighs one library's use of the heap. It runs in a process of its own, with --expose-gc.

import { libraries } from './libraries.mjs';

const COUNT = 100_000;
const MILLION = 1_000_000;

function heapInUse() {
  globalThis.gc();
  globalThis.gc();
  return process.memoryUsage().heapUsed;
}

/** The bytes that stay in use after `work`. */
function weigh(work) {
  const before = heapInUse();
  work();
  return heapInUse() - before;
}

export async function measure({ library }) {
  const { create, on, off, trigger } = await libraries[library].load(false);
  const handler = () => {};
  const emitters = Array(COUNT).fill(null);
  const idle = weigh(() => emitters.forEach((_, index) => (emitters[index] = create()))) / COUNT;
  const subscribe = () => weigh(() => emitters.forEach((emitter) => on(emitter, 'tick', handler))) / COUNT;
  const [first, further] = [subscribe(), subscribe()];
  const emitter = emitters[0];
  // Under a pattern, Busbar also caches what each name reaches.
  on(emitter, '**', handler);
  const million = weigh(() => {
    for (let index = 0; index < MILLION; index++) {
      const name = `user.${index}`;
      off(emitter, name, handler, on(emitter, name, handler));
      trigger(emitter, name, index);
    }
  });
  return { idle, first, further, million, kept: emitters.length };
}
