// Owned endpoints that drop and return, and pages that are hidden and come back.

import { afterEach, beforeEach, describe, expect, test, vi } from 'vitest';
import { Bus } from '../../src/index.js';
import { ALL, codeOf, createNetwork, heardBy, workerBus } from '../support/network.js';
import { needs } from '../support/pairing.js';
import recorded from './frames-v1.json';

beforeEach(() => void vi.useFakeTimers());
afterEach(() => vi.unstubAllGlobals());

describe('a transport that drops on one side only', () => {
  test.each([
    ["the worker's", 1],
    ["the page's", 0],
  ])('on %s, closes the job, aborts its handler, and frees its place', async (_, side) => {
    const [net, page, worker, signals] = [createNetwork(), new Bus(), new Bus(), []];
    worker.handle('work', (job, { signal }) => job ?? new Promise(() => signals.push(signal)));
    const { links, drop } = net.connectOwned(page, worker, { ...ALL, concurrency: 1 });
    await net.settle();
    const outcomes = [];
    for (const job of [undefined, 'next']) codeOf(page.send('work', job)).then((outcome) => outcomes.push(outcome));
    await net.settle();
    drop(side);
    await net.pass(200);
    expect([outcomes, signals[0].aborted, ...links.map(({ status }) => status)]).toEqual([
      ['CLOSED', 'next'],
      true,
      'open',
      'open',
    ]);
  });

  test('aborts a job that got through just after the return, before the next takes its place', async () => {
    const [net, page, worker, log] = [createNetwork(), new Bus(), new Bus(), []];
    worker.handle(
      'work',
      (job, { signal }) => new Promise(() => (log.push(job), (signal.onabort = () => log.push('aborted')))),
    );
    const { drop } = net.connectOwned(page, worker, { ...ALL, concurrency: 1 });
    await net.settle();
    drop(1);
    vi.advanceTimersByTime(200);
    for (const job of ['first', 'second']) codeOf(page.send('work', job));
    await net.settle();
    expect(log).toEqual(['first', 'aborted', 'second']);
  });

  test('closes the job although the page never heard the worker greet at first', async () => {
    const [net, page, outcomes] = [createNetwork(), new Bus(), []];
    const { drop, endOf } = net.connectOwned(page, workerBus().bus);
    endOf(0).inbox = [];
    codeOf(page.send('work', 'endless')).then((outcome) => outcomes.push(outcome));
    await net.settle();
    drop(1);
    await net.pass(200);
    expect(outcomes).toEqual(['CLOSED']);
  });

  test("gives the free place to the job that has waited, and not to one that an abort's listener sends", async () => {
    const [net, page, { bus, jobs }] = [createNetwork(), new Bus(), workerBus()];
    page.handle('ask', (_, { signal }) => new Promise(() => (signal.onabort = () => page.send('work', 'late'))));
    const { drop } = net.connectOwned(page, bus, { ...ALL, concurrency: 1 });
    for (const sent of [page.send('work', 'endless'), page.send('work', 'next'), bus.send('ask')]) codeOf(sent);
    await net.settle();
    drop(1);
    await net.pass(200);
    expect(jobs).toEqual(['endless', 'next', 'late']);
  });

  test('on a channel, closes the commands of that tab alone', async () => {
    needs('channel commands');
    const [net, page, tabs] = [createNetwork(), new Bus(), [workerBus(), workerBus()]];
    const [ours, ...theirs] = net.broadcast(3);
    const transports = theirs.map((channel) => Object.assign(net.transportOn(channel), { isBroadcast: true }));
    net.start(page, ours);
    tabs.forEach(({ bus }, index) => net.start(bus, () => transports[index]));
    await net.pass(1000);
    const outcomes = [];
    tabs.forEach(() => codeOf(page.send('work', 'endless')).then((outcome) => outcomes.push(outcome)));
    await net.settle();
    transports[0].end();
    await net.pass(500);
    expect(outcomes).toEqual(['CLOSED']);
  });
});

test('the abort of a command that never arrived is answered, which frees its place', async () => {
  const [net, page, { bus }] = [createNetwork(), new Bus(), workerBus()];
  const { far } = net.connect(page, bus, { ...ALL, concurrency: 1 });
  await net.settle();
  const sent = [page.send('work', 'lost', { timeout: 100 }), page.send('work')].map(codeOf);
  far.inbox = [];
  const outcomes = [];
  for (const each of sent) each.then((outcome) => outcomes.push(outcome));
  await net.pass(100);
  expect(outcomes).toEqual(['TIMEOUT', 'done']);
});

test.each([
  [1001, [200, 200, 200, 200]],
  [1000, [200, 400, 800, 1600]],
])('after endpoints that each had a peer for %i ms, the longest pauses are %j', (life, pauses) => {
  vi.spyOn(Math, 'random').mockReturnValue(1);
  const net = createNetwork();
  const [endpoint] = net.pair();
  const transport = net.transportOn(endpoint);
  net.start(new Bus(), () => transport);
  const measured = pauses.map(() => {
    endpoint.receive(recorded.offer);
    vi.advanceTimersByTime(life);
    transport.end();
    const endedAt = Date.now();
    vi.advanceTimersToNextTimer();
    return Date.now() - endedAt;
  });
  expect(measured).toEqual(pauses);
});

describe('when a page is back from the cache', () => {
  /** `wrap` makes each endpoint of the page's from a simulated one, whose other side is a new worker. */
  async function travelled(wrap, { isCut }) {
    vi.stubGlobal('window', undefined);
    const [net, page, window, made] = [createNetwork(), new Bus(), new EventTarget(), []];
    const ends = [0, 1].map((label) => {
      const [near, far] = net.pair();
      net.start(workerBus(label).bus, far);
      return { near, far };
    });
    vi.stubGlobal('window', window);
    net.start(page, () => (made[made.length] = wrap(ends[made.length].near, net)));
    await net.settle();
    window.dispatchEvent(new Event('pagehide'));
    await net.settle();
    ends[0].far.isPaused = isCut;
    window.dispatchEvent(new Event('pageshow'));
    const outcomes = [];
    codeOf(page.send('work')).then((outcome) => outcomes.push(outcome));
    await net.settle();
    return { net, outcomes, closes: () => made[0].close.mock.calls.length };
  }
  const asPort = (endpoint) => Object.assign(endpoint, { start() {}, close: vi.fn() });

  test('an owned custom transport is closed, and made again at once', async () => {
    const { outcomes, closes } = await travelled((endpoint, net) => net.transportOn(endpoint), { isCut: true });
    expect([outcomes, closes()]).toEqual([[1], 1]);
  });

  test('an owned port whose peer answers is kept', async () => {
    const { net, outcomes, closes } = await travelled(asPort, { isCut: false });
    await net.pass(5000);
    expect([outcomes, closes()]).toEqual([[0], 0]);
  });

  test('an owned port whose peer is silent for 3 seconds is replaced', async () => {
    const { net, outcomes, closes } = await travelled(asPort, { isCut: true });
    expect([2999, 1].map((time) => (vi.advanceTimersByTime(time), closes()))).toEqual([0, 1]);
    await net.pass(200);
    expect(outcomes).toEqual([1]);
  });
});

test('a late end of a transport that was replaced leaves the new one alone', async () => {
  const net = createNetwork();
  const { links, transports, cut } = net.connectOwned(new Bus(), new Bus());
  await net.settle();
  const [first] = transports;
  cut();
  await net.pass(200);
  first.end();
  expect(links[0].status).toBe('open');
});

test('a peer that replaces another keeps its early commands, although it is asked who is there', async () => {
  const [net, frame] = [createNetwork(), new Bus()];
  const [near, far] = net.pair();
  net.start(workerBus().bus, near);
  near.receive(recorded.offer);
  far.inbox = far.inbox.filter((frame) => frame[3] === 'hello');
  net.start(frame, far);
  expect(await net.outcome(codeOf(frame.send('work')))).toBe('done');
});

describe('while a page is hidden', () => {
  async function hidden(beforehand?) {
    const [net, page, window, peer] = [createNetwork(), new Bus(), new EventTarget(), new Bus()];
    const [near, far] = net.pair();
    const theirs = net.start(peer, far);
    vi.stubGlobal('window', window);
    net.start(page, near);
    await net.settle();
    beforehand?.(theirs);
    await net.settle();
    window.dispatchEvent(new Event('pagehide'));
    return { net, page, peer };
  }

  test('its last events still go out', async () => {
    const { net, page, peer } = await hidden();
    const heard = heardBy(peer);
    page.trigger('leaving');
    await net.settle();
    expect(heard).toEqual([['leaving']]);
  });

  test('nothing begins to go to a peer that had left', async () => {
    const { net, page } = await hidden((theirs) => theirs.close());
    page.trigger('leaving');
    expect(net.sent.filter((frame) => frame[3] === 'event')).toEqual([]);
  });
});

test('a window that has no events, as in React Native, is no page', async () => {
  vi.stubGlobal('window', {});
  const [net, page] = [createNetwork(), new Bus()];
  const { links } = net.connect(page, workerBus().bus);
  expect(await net.outcome(page.send('work'))).toBe('done');
  for (const { close } of links) close();
});

test('a command that reaches a page just after it has gone and come back is aborted there', async () => {
  const [net, bus] = [createNetwork(), new Bus()];
  const [endpoint] = net.pair();
  net.start(bus, endpoint);
  endpoint.receive(recorded.offer);
  const outcome = codeOf(bus.send('price.get'));
  endpoint.receive(recorded.bye.with(4, false));
  expect([await outcome, net.sent.at(-1)[3]]).toEqual(['CLOSED', 'abort']);
});
