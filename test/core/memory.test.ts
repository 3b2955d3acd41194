import { expect, test } from 'vitest';
import { Bus, Emitter } from '../../src/index.js';
import { heapInUse, isCollected } from '../support/helpers.js';

const MILLION = 1_000_000;
const handler = () => {};

const uses = {
  'triggered under a pattern': (emitter) => {
    for (let index = 0; index < MILLION; index++) emitter.trigger(`user.${index}.seen`);
  },
  'subscribed and dropped one by one': (emitter) => {
    for (let index = 0; index < MILLION; index++) emitter.on(`user.${index}.${index % 10 ? 'seen' : '*'}`, handler)();
  },
  'subscribed all at once and then dropped': (emitter) => {
    const stops = Array.from({ length: MILLION }, (_, index) => emitter.on(`user.${index}`, handler));
    for (const stop of stops) stop();
  },
};

test.each(Object.keys(uses))('a million names, %s, leave under 2 MB', async (use) => {
  const emitter = new Emitter();
  emitter.on('user.**', handler);
  const before = await heapInUse();
  uses[use](emitter);
  expect((await heapInUse()) - before).toBeLessThan(2_000_000);
  expect(emitter.listenerCount('user.1')).toBe(1);
});

test('2,000 names of 200 kB, triggered or subscribed, leave under 2 MB', async () => {
  const bus = new Bus();
  const child = bus.child('c');
  for (const each of [bus, child]) each.on('**', handler);
  const before = await heapInUse();
  for (let index = 0; index < 2000; index++) {
    const name = Buffer.alloc(200_000, `${index}-`).toString();
    child.trigger(name);
    if (index % 10 === 0) bus.on(name, handler)();
  }
  expect((await heapInUse()) - before).toBeLessThan(2_000_000);
  expect(child.listenerCount('a')).toBe(2);
});

test.each(['a.b', 'a.*'])('unsubscribing from %s lets go of the handler and the context at once', async (name) => {
  const emitter = new Emitter();
  for (let index = 0; index < 50; index++) emitter.on(name, handler);
  const references = (() => {
    const [own, context] = [() => {}, {}];
    emitter.on(name, own, { context });
    emitter.trigger('a.b');
    emitter.off(name, own);
    return [new WeakRef(own), new WeakRef(context)];
  })();
  for (const reference of references) expect(await isCollected(reference)).toBe(true);
  expect(emitter.listenerCount('a.b')).toBe(50);
});
