// @vitest-environment happy-dom
import { expect, test } from 'vitest';
import { Bus } from '../../src/index.js';
import { showInspector } from '../../src/inspect/index.js';
import { heapInUse, isCollected } from '../support/helpers.js';

test('the panel keeps no payload alive, not even a long text, and its memory is bounded', async () => {
  const bus = new Bus();
  const hide = showInspector(bus);
  bus.handle('echo', (value) => value);
  const reference = await (async (payload) => (
    bus.trigger('a', payload),
    await bus.send('echo', payload),
    new WeakRef(payload)
  ))({});
  expect(await isCollected(reference)).toBe(true);
  const before = await heapInUse();
  for (let index = 0; index < 100_000; index++) bus.trigger('tick', index);
  for (let index = 0; index < 100; index++) bus.trigger('big', Buffer.alloc(500_000, `${index}-`).toString());
  expect((await heapInUse()) - before).toBeLessThan(15_000_000);
  hide();
});

test('a parent of null is refused, as a selector that found nothing gives it', () => {
  expect(() => showInspector(new Bus(), { parent: null })).toThrow('Expected an element as parent, got null');
});
