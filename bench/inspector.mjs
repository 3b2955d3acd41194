// Triggers 10,000 events a second in a page, with the inspector's panel open or not, and looks at the page's frames.

import { Bus } from 'busbar';
import { showInspector } from 'busbar/inspect';

const [PER_MILLISECOND, LENGTH_MS] = [10, 3000];

/** Frames a second, the longest time between two in milliseconds, and microseconds for each trigger. */
export async function measure({ isShown }) {
  const bus = new Bus();
  let [heard, busy] = [0, 0];
  bus.on('cart.add', () => heard++);
  if (isShown) showInspector(bus);
  const times = [performance.now()];
  while (times.at(-1) - times[0] < LENGTH_MS) {
    await new Promise(requestAnimationFrame);
    const now = performance.now();
    times.push(now);
    while (heard < (now - times[0]) * PER_MILLISECOND) bus.trigger('cart.add', { sku: 'tea', count: heard });
    busy += performance.now() - now;
  }
  const gaps = times.slice(1).map((time, index) => time - times[index]);
  return {
    frames: (gaps.length * 1000) / (times.at(-1) - times[0]),
    longest: Math.max(...gaps),
    each: (busy * 1000) / heard,
  };
}
