import { getEventListeners } from 'node:events';
import fc from 'fast-check';
import { beforeEach, describe, expect, test, vi } from 'vitest';
import { Bus } from '../../src/index.js';
import { ALL, createNetwork, heardBy } from '../support/network.js';
import { needs } from '../support/pairing.js';
import { shapeOf, shapesLike } from '../support/frames.js';
import { junk } from '../support/junk.js';
import addedIn03 from './frames-v1-added-0.3.json';
import recorded from './frames-v1.json';

// Every later release must go on reading frames-v1.json: add files beside it, and never edit it.
describe('version 1', () => {
  test('the recorded frames are read', async () => {
    const [net, bus, onProgress, served] = [createNetwork(), new Bus(), vi.fn(), []];
    const [[endpoint], heard] = [net.pair(), heardBy(bus)];
    const { ready } = net.start(bus, endpoint);
    const self = net.sent[0][2];
    // 7001 stands for the id of the link that reads them.
    const play = (kind) => endpoint.receive(recorded[kind].map((item) => (item === 7001 ? self : item)));
    bus.handle('stock.count', (payload, { signal }) => new Promise(() => served.push({ payload, signal })));

    for (const kind of ['hello', 'offer', 'event', 'call', 'abort']) play(kind);
    await ready;
    const sent = [1, 2, 3].map(() => bus.send('price.get', 'tea', { onProgress }).catch((error) => error));
    for (const kind of ['progress', 'result', 'error', 'bye']) play(kind);

    expect(heard).toEqual([['cart.add', 'tea', 2]]);
    expect([served[0].payload, served[0].signal.reason, onProgress.mock.calls]).toEqual([
      { sku: 'tea' },
      'enough',
      [[0.5]],
    ]);
    expect(await Promise.all(sent)).toMatchObject([350, recorded.error[7], { code: 'CLOSED' }]);
  });

  test('this release writes the same frames, but for its random ids', async () => {
    const [net, controller] = [createNetwork(), new AbortController()];
    const { a, b, links } = await net.linkedPair();
    a.handle('price.get', (sku, { progress }) => {
      if (sku !== 'tea') throw Object.assign(new RangeError(), recorded.error[7]);
      progress(0.5);
      return 350;
    });
    b.handle('stock.count', () => new Promise(() => {}));
    a.trigger('cart.add', 'tea', 2);
    await net.settle();
    const sent = [
      b.send('price.get', 'tea'),
      b.send('price.get'),
      a.send('stock.count', { sku: 'tea' }, { signal: controller.signal }),
    ];
    controller.abort('enough');
    await net.outcome(Promise.allSettled(sent));
    links[0].close();
    for (const frame of Object.values(recorded)) expect(shapesLike(frame, net.sent)).toContain(shapeOf(frame));
  });
});

// The same holds for frames-v1-added-0.3.json.
describe('what 0.3.0 added to version 1', () => {
  beforeEach(() => needs('hubs'));

  test('is read', async () => {
    const [net, bus, other] = [createNetwork(), new Bus(), new Bus()];
    const [endpoint] = net.pair();
    net.start(bus, endpoint);
    const self = net.sent[0][2];
    const play = (frame) => endpoint.receive(frame.map((item) => (item === 7001 ? self : item)));
    const codeOf = (...command) => bus.send(...command).catch(({ code }) => code);
    other.handle('price.get', (sku) => sku);

    play(addedIn03.offer);
    const outcomes = [codeOf('stock.get'), codeOf('price.get'), codeOf('price.set')];
    net.connect(bus, other, { outgoing: ['price.get', 'stock.count'] });
    play(recorded.call);
    for (const kind of ['recall', 'error', 'hello']) play(addedIn03[kind]);
    const [returned] = net.sent.filter((frame) => frame[3] === 'error');
    expect([await net.outcome(Promise.all(outcomes)), returned[8]]).toEqual([
      ['NO_HANDLER', 'tea', 'CLOSED'],
      { payload: { sku: 'tea' } },
    ]);
  });

  test('is written alike', async () => {
    vi.useFakeTimers();
    const [net, page, hub, worker] = [createNetwork(), new Bus(), new Bus(), new Bus()];
    const { drop } = net.connectOwned(page, hub, { outgoing: ['price.*'] });
    net.start(hub, net.pair()[0], { outgoing: ['price.*'] });
    worker.handle('price.get', () => {});
    page.send('price.get', 'tea');
    await net.settle();
    net.connect(page, worker);
    await net.settle();
    drop(0);
    await net.pass(200);
    for (const frame of Object.values(addedIn03)) expect(shapesLike(frame, net.sent)).toContain(shapeOf(frame));
  });
});

test('a newer version gets one clear error, and other traffic none', async () => {
  const [net, onError] = [createNetwork(), vi.fn()];
  const { near } = await net.linkedPair({ ...ALL, onError });
  for (const data of ['text', null, { busbar: 2 }, ['other', 2], ['busbar', 2], ['busbar', 2]]) near.receive(data);
  expect(onError.mock.calls).toEqual([
    [new Error('A peer speaks version 2 of the link protocol, and this side only 1: update Busbar here')],
  ]);
});

test('a name outside incoming reaches no handler, even from a peer that ignores the offers', async () => {
  const [net, handler] = [createNetwork(), vi.fn()];
  const { a, near } = await net.linkedPair({ incoming: ['other'] });
  a.on('cart.add', handler);
  a.handle('stock.count', handler);
  near.receive(recorded.event);
  near.receive(recorded.call.with(4, net.sent[0][2]));
  expect([handler.mock.calls, net.sent.at(-1)[7].code]).toEqual([[], 'NO_HANDLER']);
});

test('a peer that is replaced without a goodbye is forgotten, with its commands', async () => {
  const net = createNetwork();
  const { a, near, far } = await net.linkedPair();
  far.isPaused = true;
  near.receive(recorded.offer);
  const sent = a.send('price.get');
  near.receive(recorded.offer.with(2, 4002).with(4, 5002));
  await expect(sent).rejects.toMatchObject({ code: 'CLOSED' });
});

test('arbitrary and damaged frames throw out of no listener, touch no prototype and wedge no link', async () => {
  const prototypes = () =>
    [Object, Array, Error, Function].map(({ prototype }) => [
      Object.getPrototypeOf(prototype),
      Object.entries(Object.getOwnPropertyDescriptors(prototype)),
    ]);
  const before = prototypes();
  // The sender's id and a goodbye are left alone: with those changed, a frame is whole and tells a lie.
  const damage = fc.record({
    kind: fc.constantFrom(...Object.keys(recorded).filter((kind) => kind !== 'bye')),
    at: fc.constantFrom(0, 1, 3, 4, 5, 6, 7, 8),
    junk,
    cut: fc.boolean(),
  });
  await fc.assert(
    fc.asyncProperty(
      fc.array(
        fc.oneof(
          damage,
          damage,
          junk.map((whole) => ({ whole })),
        ),
        { maxLength: 12 },
      ),
      async (inputs) => {
        const net = createNetwork();
        const { a, b, near } = await net.linkedPair({ ...ALL, onError() {} });
        const [self, peer] = [net.sent[0][2], net.sent[1][2]];
        a.handle('stock.count', () => new Promise(() => {}));
        b.handle('price.get', () => new Promise(() => {}));
        await net.settle();
        for (const sent of [a.send('price.get'), a.send('price.get')]) sent.catch(() => {});
        // Called directly, because an EventTarget would hide what a listener throws.
        const [listener] = getEventListeners(near, 'message');
        for (const { whole, kind, at, junk, cut } of inputs) {
          const frame = kind && recorded[kind].map((item) => (item === 7001 ? self : item === 4001 ? peer : item));
          if (frame) frame.splice(at, cut ? 9 : 1, junk);
          listener({ data: frame ?? whole });
        }
        const [atA, atB] = [heardBy(a), heardBy(b)];
        b.handle('alive', () => 'yes');
        a.trigger('from.a');
        b.trigger('from.b');
        await net.settle();
        expect([await net.outcome(a.send('alive')), atA.at(-1), atB.at(-1)]).toEqual(['yes', ['from.b'], ['from.a']]);
      },
    ),
  );
  expect(prototypes()).toEqual(before);
});
