import { beforeEach, describe, expect, test, vi } from 'vitest';
import { Bus } from '../../src/index.js';
import { ALL, codeOf, createNetwork, workerBus } from '../support/network.js';
import { isHeavy, link, needs } from '../support/pairing.js';

const ONE_AT_A_TIME = { ...ALL, concurrency: 1 };

describe('a pool', () => {
  /** Workers that answer a job when the test calls `finish(job)`. */
  async function pool(size, options) {
    const [net, page, started, finishers] = [createNetwork(), new Bus(), [], {}];
    for (let worker = 0; worker < size; worker++) {
      const bus = new Bus();
      bus.handle(
        'work',
        (job) => new Promise((resolve) => (started.push(`${job}@${worker}`), (finishers[job] = resolve))),
      );
      net.connect(page, bus, { ...ALL, ...options });
    }
    await net.settle();
    const send = (job, more?) => void page.send('work', job, more).catch(() => {});
    const finish = async (job) => (await net.settle(), finishers[job](), net.settle());
    return { net, send, finish, started };
  }

  test('gives a command to the peer with the fewest in flight', async () => {
    const { send, finish, started } = await pool(2);
    send('long');
    for (const job of 'abc') {
      send(job);
      await finish(job);
    }
    expect(started).toEqual(['long@0', 'a@1', 'b@1', 'c@1']);
  });

  test('with concurrency keeps the rest waiting, in order, for the first that is free; an aborted one never leaves', async () => {
    const [{ net, send, finish, started }, controller] = [await pool(2, { concurrency: 1 }), new AbortController()];
    for (const job of 'abcde') send(job, job === 'd' ? { signal: controller.signal } : {});
    await net.settle();
    expect(started).toEqual(['a@0', 'b@1']);
    controller.abort();
    for (const job of 'bc') await finish(job);
    expect(started).toEqual(['a@0', 'b@1', 'c@1', 'e@1']);
  });

  test("keeps an aborted job's place until its peer has read the abort", async () => {
    const [{ net, send, started }, controller] = [await pool(1, { concurrency: 1 }), new AbortController()];
    send('a', { signal: controller.signal });
    send('b');
    controller.abort();
    expect(net.sent.filter((frame) => frame[3] === 'call')).toHaveLength(1);
    await net.settle();
    expect(started).toEqual(['a@0', 'b@0']);
  });
});

describe('a pool in a triangle of buses', () => {
  async function triangle() {
    const [net, page, left, right, worker] = [createNetwork(), new Bus(), new Bus(), new Bus(), workerBus()];
    const { far } = net.connect(page, worker.bus, ONE_AT_A_TIME);
    for (const pair of [
      [page, left],
      [left, right],
      [right, page],
    ])
      net.connect(...pair);
    await net.settle();
    return { net, page, left, far, jobs: worker.jobs };
  }
  const callsOf = ({ sent }) => sent.filter((frame) => frame[3] === 'call').length;

  test('queues its jobs in order, and sends none round the ring', async () => {
    const { net, page, jobs } = await triangle();
    const outcomes = await net.outcome(Promise.all([1, 2, 3].map((job) => codeOf(page.send('work', job)))));
    expect([outcomes, jobs, callsOf(net)]).toEqual([['done', 'done', 'done'], [1, 2, 3], 3]);
  });

  test('queues the jobs of another bus of the ring too', async () => {
    needs('hubs', 'near');
    const { net, left, jobs } = await triangle();
    const outcomes = await net.outcome(Promise.all([1, 2, 3].map((job) => codeOf(left.send('work', job)))));
    expect([outcomes, jobs, callsOf(net)]).toEqual([['done', 'done', 'done'], [1, 2, 3], 6]);
  });

  test('still gets its jobs after one has timed out', async () => {
    const { net, page, far } = await triangle();
    far.isPaused = true;
    expect(await codeOf(page.send('work', 1, { timeout: 1 }))).toBe('TIMEOUT');
    const next = codeOf(page.send('work', 2));
    await net.settle();
    far.isPaused = false;
    expect(await net.outcome(next)).toBe('done');
  });
});

test.each([
  [1, 'far'],
  [2, 'near'],
])(
  'when the nearest worker is busy, a free one that is %i links farther leaves the job to the %s one',
  async (links, label) => {
    needs('hubs');
    const [net, page] = [createNetwork(), new Bus()];
    net.connect(page, workerBus('near').bus, ONE_AT_A_TIME);
    const chain = [page, ...Array.from({ length: links }, () => new Bus()), workerBus('far').bus];
    chain.slice(1).forEach((bus, index) => net.connect(chain[index], bus));
    await net.settle();
    expect(await net.outcome(Promise.all([page.send('work'), page.send('work')]))).toEqual(['near', label]);
  },
);

test("a hub keeps another bus's job for its nearest worker, although a farther one is free", async () => {
  needs('hubs', 'far');
  const [net, tab, hub, farHub] = [createNetwork(), new Bus(), new Bus(), new Bus()];
  net.connect(tab, hub);
  net.connect(hub, workerBus('near').bus, ONE_AT_A_TIME);
  net.connect(hub, farHub);
  net.connect(farHub, workerBus('far').bus);
  await net.settle();
  expect(await net.outcome(Promise.all([tab.send('work'), tab.send('work')]))).toEqual(['near', 'near']);
});

test('concurrency limits nothing that one hub passes on to another', async () => {
  needs('hubs', 'far');
  const [net, tab, hub, farHub, { bus, jobs }] = [createNetwork(), new Bus(), new Bus(), new Bus(), workerBus()];
  net.connect(tab, hub);
  net.connect(hub, farHub, ONE_AT_A_TIME);
  net.connect(farHub, bus);
  await net.settle();
  for (let count = 0; count < 2; count++) codeOf(tab.send('work', 'endless'));
  await net.settle();
  expect(jobs).toEqual(['endless', 'endless']);
});

test("hubs in a one-way ring don't wait for each other's places", async () => {
  needs('hubs');
  const [net, buses, outcomes] = [createNetwork(), [new Bus(), new Bus(), new Bus()], []];
  buses.forEach((bus, at) => {
    bus.handle(`job${at}`, () => at);
    net.connect(bus, buses[(at + 1) % 3], { outgoing: ['**'], concurrency: 1 }, { incoming: ['**'] });
  });
  await net.settle();
  buses.forEach((bus, at) => codeOf(bus.send(`job${(at + 2) % 3}`)).then((outcome) => outcomes.push(outcome)));
  await net.settle();
  expect(outcomes.sort()).toEqual([0, 1, 2]);
});

test.each(['run', 'been aborted'])('once 10,000 waiting jobs have %s, as many may wait again', async (fate) => {
  isHeavy();
  const [net, page, controller] = [createNetwork(), new Bus(), new AbortController()];
  const { links } = net.connect(page, workerBus().bus);
  const sendAll = (options) => Promise.all(Array.from({ length: 10_000 }, () => codeOf(page.send('work', 0, options))));
  const first = sendAll(controller);
  if (fate === 'been aborted') controller.abort();
  await net.outcome(first);
  links[0].close();
  net.connect(page, workerBus().bus);
  expect(new Set(await net.outcome(sendAll()))).toEqual(new Set(['done']));
});

test('a job that waits for a tab is CLOSED, and says why, when that tab leaves', async () => {
  needs('channel commands');
  vi.useFakeTimers();
  const [net, page] = [createNetwork(), new Bus()];
  const links = net
    .broadcast(2)
    .map((channel, index) => net.start(index ? workerBus().bus : page, channel, ONE_AT_A_TIME));
  await net.pass(1000);
  const [, waiting] = ['endless', 'next'].map((job) => page.send('work', job).catch((error) => error));
  links[1].close();
  expect(await net.outcome(waiting)).toMatchObject({
    code: 'CLOSED',
    message: expect.stringContaining('has closed its link'),
  });
});

test('a job that waits goes to a worker that was silent, as soon as it says anything', async () => {
  needs('silent peers', 'near');
  const [net, page, quiet] = [createNetwork(), new Bus(), new Bus()];
  quiet.handle('work', () => {});
  const { far } = net.connect(page, quiet, { ...ALL, concurrency: 2 });
  net.connect(page, workerBus().bus, ONE_AT_A_TIME);
  await net.settle();
  far.isPaused = true;
  await codeOf(page.send('work', 0, { timeout: 1 }));
  for (const job of ['endless', 'next']) codeOf(page.send('work', job));
  const hasNext = () => far.inbox.some((frame) => frame.at(-1) === 'next');
  const before = hasNext();
  quiet.trigger('alive');
  await net.settle();
  expect([before, hasNext()]).toEqual([false, true]);
});

test('the events that wait while a pool forms are dropped for a worker that leaves', async () => {
  needs('forming pools', 'near');
  const [net, page] = [createNetwork(), new Bus()];
  net.start(page, net.pair()[0], { outgoing: ['work'] });
  const { links } = net.connect(page, workerBus().bus);
  page.trigger('early');
  for (const job of [1, 2]) codeOf(page.send('work', job));
  await net.settle();
  links[1].close();
  await net.settle();
  expect(net.sent.filter((frame) => frame[3] === 'event')).toEqual([]);
});

test('a job that waits for a place holds up no event', async () => {
  const [net, page, { bus }, heard] = [createNetwork(), new Bus(), workerBus(), vi.fn()];
  bus.on('cancel', heard);
  net.connect(page, bus, ONE_AT_A_TIME);
  await net.settle();
  for (const job of ['endless', 'next']) codeOf(page.send('work', job));
  page.trigger('cancel');
  await net.settle();
  expect(heard).toHaveBeenCalledOnce();
});

test('a job that waits goes to a free worker as soon as the other has let a job time out', async () => {
  needs('hubs');
  vi.useFakeTimers();
  const [net, page] = [createNetwork(), new Bus()];
  const { far } = net.connect(page, workerBus('near').bus, ONE_AT_A_TIME);
  const chain = [page, new Bus(), new Bus(), workerBus('far').bus];
  chain.slice(1).forEach((bus, index) => net.connect(chain[index], bus));
  await net.settle();
  far.isPaused = true;
  const sent = [page.send('work', 1, { timeout: 100 }), page.send('work', 2)].map(codeOf);
  const outcomes = [];
  for (const each of sent) each.then((outcome) => outcomes.push(outcome));
  await net.pass(100);
  expect(outcomes).toEqual(['TIMEOUT', 'far']);
});

test('a worker that joins a pool takes the waiting jobs, also if the old worker is closed just afterwards', async () => {
  const [net, page] = [createNetwork(), new Bus()];
  const { links } = net.connect(page, workerBus('old').bus, ONE_AT_A_TIME);
  await net.settle();
  const sent = ['endless', 'next'].map((job) => codeOf(page.send('work', job)));
  net.connect(page, workerBus('new').bus, ONE_AT_A_TIME);
  links[0].close();
  expect(await net.outcome(Promise.all(sent))).toEqual(['CLOSED', 'new']);
});

describe('terminateAfter', () => {
  beforeEach(() => needs('terminateAfter', 'near'));

  /** A page whose link makes a new worker each time. */
  async function owning(options) {
    vi.useFakeTimers();
    const [net, page, workers, onError] = [createNetwork(), new Bus(), [], vi.fn()];
    function make() {
      const [near, far] = net.pair();
      net.start(workerBus(workers.length).bus, far);
      workers.push({ far, transport: net.transportOn(near) });
      return workers.at(-1).transport;
    }
    const started = net.start(page, make, { ...ALL, label: 'solver', onError, ...options });
    await net.settle();
    const terminations = () => workers[0].transport.close.mock.calls.length;
    return { net, page, workers, onError, started, terminations };
  }

  test.each([
    ['a timeout', 1, () => ({ timeout: 0 })],
    ['an abort', 1, (controller) => controller],
    ['an abort, without concurrency,', undefined, (controller) => controller],
  ])('ends a worker that leaves %s unanswered, says so, and replaces it', async (_, concurrency, optionsOf) => {
    const { net, page, workers, onError, terminations } = await owning({ concurrency, terminateAfter: 1000 });
    const controller = new AbortController();
    workers[0].far.isPaused = true;
    codeOf(page.send('work', 'endless', optionsOf(controller)));
    const next = codeOf(page.send('work'));
    controller.abort();
    expect([999, 1].map((time) => (vi.advanceTimersByTime(time), terminations()))).toEqual([0, 1]);
    await net.pass(200);
    expect([await next, await net.outcome(page.send('work'))]).toEqual([concurrency ? 1 : 'CLOSED', 1]);
    expect(onError.mock.calls).toEqual([
      [new Error(`The endpoint of "solver" was ended: it didn't answer the abort of "work" in 1000 ms`)],
    ]);
  });

  test('takes the progress of an endless loop for no answer', async () => {
    const { net, page, workers, terminations } = await owning({ terminateAfter: 1000 });
    const controller = new AbortController();
    workers[0].far.isPaused = true;
    codeOf(page.send('work', 'endless', controller));
    const [, , self, , peer, call] = net.sent.at(-1);
    controller.abort();
    workers[0].far.postMessage(['busbar', 1, peer, 'progress', self, call, 0.5]);
    await net.pass(1000);
    expect(terminations()).toBe(1);
  });

  test('leaves a worker alone that answers, although its handler goes on', async () => {
    const { net, page, terminations } = await owning({ terminateAfter: 1000 });
    codeOf(page.send('work', 'endless', { timeout: 100 }));
    await net.pass(2000);
    expect([terminations(), vi.getTimerCount()]).toEqual([0, 0]);
  });

  test.each([undefined, Infinity])('terminates nothing if it is %s', async (terminateAfter) => {
    const { net, page, workers, terminations } = await owning({ concurrency: 1, terminateAfter });
    workers[0].far.isPaused = true;
    codeOf(page.send('work', 'endless', { timeout: 100 }));
    await net.pass(60_000);
    expect(terminations()).toBe(0);
  });

  test('leaves no timer when its link closes', async () => {
    const { net, page, workers, started } = await owning({ terminateAfter: 1000 });
    workers[0].far.isPaused = true;
    codeOf(page.send('work', 'endless', { timeout: 100 }));
    await net.pass(200);
    started.close();
    expect(vi.getTimerCount()).toBe(0);
  });

  test.each([
    [(endpoint) => endpoint, 1000, 'terminateAfter needs an owned endpoint'],
    [(endpoint) => () => endpoint, -1, 'Expected terminateAfter to be 0 or more milliseconds, got -1'],
    [(endpoint) => () => endpoint, '5', 'Expected terminateAfter to be 0 or more milliseconds, got "5"'],
  ])('is refused where it can do no good: %#', (wrap, terminateAfter, message) => {
    expect(() => link(new Bus(), wrap(createNetwork().pair()[0]), { terminateAfter })).toThrow(message);
  });
});
