import { expect, test } from 'vitest';
import { Bus } from '../../src/index.js';
import { heapInUse, isCollected } from '../support/helpers.js';
import { ALL } from '../support/network.js';
import { isHeavy, link } from '../support/pairing.js';

test('memory stays flat over a million events and 100,000 commands', async () => {
  isHeavy();
  const [a, b, { port1, port2 }] = [new Bus(), new Bus(), new MessageChannel()];
  const links = [link(a, port1, ALL), link(b, port2, ALL)];
  let [heard, serial] = [0, 0];
  b.on('**', () => heard++);
  const outcomes = [() => 'done', () => Promise.reject('failed'), () => new Promise(() => {})];
  b.handle('work', (kind) => outcomes[kind]());

  /** A tenth of the whole. Names never repeat, and commands succeed, fail and are aborted. */
  async function round() {
    for (let batch = 0; batch < 100; batch++) {
      for (let index = 0; index < 1000; index++) a.trigger(`event.${serial++}`, index);
      const controller = new AbortController();
      const sent = Array.from({ length: 100 }, (_, index) =>
        a.send('work', index % 3, index % 3 === 2 ? { signal: controller.signal } : {}),
      );
      controller.abort();
      await Promise.allSettled(sent);
    }
    return heapInUse();
  }

  const heaps = [];
  for (let index = 0; index < 10; index++) heaps.push(await round());
  for (const { close } of links) close();
  expect(heard).toBe(1_000_000);
  // Keeping 25 bytes for each command would exceed this.
  expect(heaps.at(-1) - heaps[0]).toBeLessThan(2_000_000);
}, 180_000);

test('a linked bus that nobody refers to is collected, although its link was never closed', async () => {
  const reference = new WeakRef(new Bus());
  link(reference.deref(), { post() {}, listen() {} }, ALL);
  reference.deref().trigger('early');
  expect(await isCollected(reference)).toBe(true);
});
