import fc from 'fast-check';
import { beforeEach, describe, expect, onTestFinished, test, vi } from 'vitest';
import { Bus } from '../../src/index.js';
import { inspect } from '../../src/inspect/index.js';
import { throwing } from '../support/helpers.js';
import { ALL, codeOf, createNetwork, heardBy, workerBus } from '../support/network.js';
import { isHeavy, link, needs } from '../support/pairing.js';

/** The events, commands and answers that have been posted, each as its kind and its name or value. */
const wireOf = ({ sent }) =>
  sent
    .filter((frame) => ['event', 'call', 'progress', 'result', 'abort'].includes(frame[3]))
    .map((frame) => `${frame[3]} ${frame[frame[3] === 'event' ? 4 : 6]}`);

/** Makes an endpoint throw for the event of that name, as a transport does for what it can't carry. */
function failToPost(endpoint, name) {
  const post = endpoint.postMessage.bind(endpoint);
  endpoint.postMessage = (frame) => (frame[4] === name ? throwing(new Error('refused'))() : post(frame));
}

describe.each([true, false])('cause before effect (ready: %s)', (isReady) => {
  async function linked(options = ALL) {
    const [net, a, b] = [createNetwork(), new Bus(), new Bus()];
    const [heard, { links }] = [heardBy(b), net.connect(a, b, options)];
    b.handle('work', (value) => void heard.push(['work', value]));
    if (isReady) await net.settle();
    return { net, a, links, heard: () => net.settle().then(() => heard.map((event) => event.join(' ').trim())) };
  }

  test('an event leaves before what its handler triggers or sends, as that was at the time', async () => {
    const { a, heard } = await linked();
    a.on('created', () => {
      const list = [1];
      a.trigger('paid', list);
      a.send('work', list);
      list.push(2);
      a.trigger('shipped');
    });
    a.on('paid', a.f('thanked'));
    a.trigger('created');
    expect(await heard()).toEqual(['created', 'paid 1', 'thanked 1', 'work 1', 'shipped']);
  });

  test('an event of triggerAsync leaves once its handlers have finished, so they may await a command', async () => {
    const { net, a, heard } = await linked();
    a.on('cause', () => a.send('work'));
    await net.outcome(a.triggerAsync('cause'));
    expect(await heard()).toEqual(['work', 'cause']);
  });

  test('a stopped event stays, and its effects leave', async () => {
    const { a, heard } = await linked();
    a.on('cause', () => (a.trigger('effect'), a.stopEvent()));
    a.trigger('cause');
    expect(await heard()).toEqual(['effect']);
  });

  test("a child's event and a piped one leave before their effects on the linked bus", async () => {
    const { a, heard } = await linked();
    const [child, source] = [a.child('c'), new Bus()];
    source.pipe('**', a);
    for (const bus of [child, source]) {
      bus.on('cause', a.f('effect'));
      bus.trigger('cause');
    }
    expect(await heard()).toEqual(['c.cause', 'effect', 'cause', 'effect']);
  });

  test("an effect that can't be sent throws to its own caller, and a command that is aborted never leaves", async () => {
    const [{ a, heard }, controller] = [await linked(), new AbortController()];
    a.on('cause', () => {
      expect(() => a.trigger('effect', () => {})).toThrow('"effect" can\'t be sent');
      a.send('work', 1, { signal: controller.signal }).catch(() => {});
      controller.abort();
    });
    a.trigger('cause');
    expect(await heard()).toEqual(['cause']);
  });

  test('any tree of triggers leaves in the order in which it was triggered', async () => {
    const { tree } = fc.letrec((tie) => ({
      tree: fc.oneof({ maxDepth: 3 }, fc.constant([]), fc.array(tie('tree'), { maxLength: 3 })),
    }));
    await fc.assert(
      fc.asyncProperty(tree, async (root) => {
        const { a, heard } = await linked();
        let count = 0;
        const branches = [];
        const grow = (children) => ((branches[count] = children), a.trigger('node', count++));
        a.on('node', (index) => branches[index].forEach(grow));
        grow(root);
        expect(await heard()).toEqual(branches.map((_, index) => `node ${index}`));
      }),
      { numRuns: 50 },
    );
  });
});

test('nothing is held back for an event that came by the link, or that it does not carry', async () => {
  const net = createNetwork();
  const { a, b } = await net.linkedPair({ outgoing: ['step', 'remote'], incoming: ['**'] });
  const [child, posted] = [a.child(), []];
  const work = () => (a.trigger('step'), posted.push(net.sent.at(-1)[4]), (net.sent.length = 0));
  a.on(['remote', 'local'], work);
  b.trigger('remote');
  await net.settle();
  child.trigger('local');
  expect(posted).toEqual(['step', 'step']);
});

test("a child's event leaves before its effect by a link that lists it under the namespace", async () => {
  const net = createNetwork();
  const { a } = await net.linkedPair({ outgoing: ['c.cause', 'effect'] });
  const child = a.child('c');
  child.on('cause', a.f('effect'));
  child.trigger('cause');
  expect(wireOf(net)).toEqual(['event c.cause', 'event effect']);
});

test("the effect of a stopped event isn't overtaken by what is triggered after that event", async () => {
  const net = createNetwork();
  const { a } = await net.linkedPair({ outgoing: ['stopped', 'effect', 'later'] });
  const child = a.child();
  a.on('stopped', () => (a.trigger('effect'), a.stopEvent()));
  child.on('outer', () => (a.trigger('stopped'), a.trigger('later')));
  child.trigger('outer');
  expect(wireOf(net)).toEqual(['event effect', 'event later']);
});

test('what has waited still leaves if onError closes the link while the queue is being sent', async () => {
  const [net, a] = [createNetwork(), new Bus()];
  const { near, links } = net.connect(a, new Bus(), { ...ALL, onError: () => links[0].close() });
  failToPost(near, 'bad');
  for (const name of ['bad', 'good']) a.trigger(name);
  await net.settle();
  expect(wireOf(net)).toEqual(['event good']);
});

test('what a handler triggers before it closes the link still leaves', async () => {
  const net = createNetwork();
  const { a, b, links } = await net.linkedPair();
  const heard = heardBy(b);
  a.on('leave', () => (a.trigger('goodbye'), links[0].close()));
  a.trigger('leave');
  await net.settle();
  expect(heard).toEqual([['goodbye']]);
});

test('a command that a handler sends before it closes the link still runs', async () => {
  const [net, page, { bus, jobs }] = [createNetwork(), new Bus(), workerBus()];
  const { links } = net.connect(page, bus);
  await net.settle();
  page.on('leave', () => (codeOf(page.send('work', 'save')), links[0].close()));
  page.trigger('leave');
  await net.settle();
  expect(jobs).toEqual(['save']);
});

test('a handler that closes an unrelated link lets nothing overtake its event', async () => {
  const [net, page] = [createNetwork(), new Bus()];
  net.connect(page, workerBus().bus);
  const unrelated = [page, new Bus()].map((bus) => net.connect(bus, new Bus(), { outgoing: ['work'] }).links[0]);
  await net.settle();
  page.on('logout', () => {
    page.trigger('cleared');
    page.send('work');
    for (const { close } of unrelated) close();
  });
  page.trigger('logout');
  expect(wireOf(net)).toEqual(['event logout', 'event cleared', 'call work']);
  await net.settle();
});

test('what a handler has triggered leaves when the process exits, and the listener for that goes with the last link', async () => {
  const before = process.listeners('exit');
  const net = createNetwork();
  const { a, links } = await net.linkedPair();
  const added = () => process.listeners('exit').filter((listener) => !before.includes(listener));
  let atExit;
  a.on('cause', () => {
    a.trigger('effect');
    added()[0]();
    a.trigger('last');
    atExit = wireOf(net);
  });
  a.trigger('cause');
  expect([added().length, atExit]).toEqual([1, ['event effect', 'event last']]);
  for (const { close } of links) close();
  expect(added()).toEqual([]);
});

test('what onError triggers leaves when the process exits while the queue is being sent', async () => {
  const before = process.listeners('exit');
  const [net, a] = [createNetwork(), new Bus()];
  let atExit;
  function onError() {
    a.trigger('fatal');
    process
      .listeners('exit')
      .filter((listener) => !before.includes(listener))[0]();
    atExit = wireOf(net);
  }
  const { near } = net.connect(a, new Bus(), { ...ALL, onError });
  failToPost(near, 'bad');
  for (const name of ['bad', 'good']) a.trigger(name);
  await net.settle();
  expect(atExit).toEqual(['event good', 'event fatal']);
});

test('an effect leaves as soon as its cause has, although a long handler is still running', async () => {
  const net = createNetwork();
  const { a, b } = await net.linkedPair({ outgoing: ['step', 'log'], incoming: ['start'] });
  let whileRunning;
  a.on('step', a.f('log'));
  a.on('start', () => (a.trigger('step'), (whileRunning = wireOf(net))));
  b.trigger('start');
  await net.settle();
  expect(whileRunning).toEqual(['event start', 'event step', 'event log']);
});

test('12,000 commands and events from one handler all leave by an open link', async () => {
  isHeavy();
  const [net, page, { bus, jobs }, sent] = [createNetwork(), new Bus(), workerBus(), []];
  bus.on('note', (job) => jobs.push(job));
  net.connect(page, bus);
  await net.settle();
  page.on('import', () => {
    for (let job = 0; job < 24_000; job += 2) {
      sent.push(codeOf(page.send('work', job)));
      page.trigger('note', job + 1);
    }
  });
  page.trigger('import');
  expect(new Set(await net.outcome(Promise.all(sent)))).toEqual(new Set(['done']));
  expect(jobs).toEqual([...Array(24_000).keys()]);
});

test('once the queue has emptied, as many events may wait again', async () => {
  vi.useFakeTimers();
  const [net, a, b, heard] = [createNetwork(), new Bus(), new Bus(), vi.fn()];
  b.on('note', heard);
  const { cut } = net.connectOwned(a, b);
  for (let round = 0; round < 2; round++) {
    for (let count = 0; count < 10_000; count++) a.trigger('note');
    await net.pass(200);
    cut();
  }
  expect(heard).toHaveBeenCalledTimes(20_000);
});

describe('what onStatus sends as a link opens', () => {
  test.each([
    ['event', (bus) => bus.trigger('hello')],
    ['call', (bus) => bus.send('work')],
  ])('is an %s behind the command that has waited', async (kind, greet) => {
    const [net, page] = [createNetwork(), new Bus()];
    net.connect(page, workerBus().bus, { ...ALL, onStatus: (status) => status === 'open' && greet(page) });
    page.send('work');
    await net.settle();
    expect(wireOf(net).slice(0, 2)).toEqual(['call work', kind === 'event' ? 'event hello' : 'call work']);
  });

  test("doesn't give the first worker of a pool all the early commands", async () => {
    needs('forming pools', 'near');
    const [net, page] = [createNetwork(), new Bus()];
    const onStatus = () => page.trigger('changed');
    for (const label of [1, 2]) net.connect(page, workerBus(label).bus, { ...ALL, onStatus });
    expect(await net.outcome(Promise.all([1, 2, 3, 4].map(() => page.send('work'))))).toEqual([1, 2, 1, 2]);
  });
});

describe('progress, a result and an abort', () => {
  test.each([false, true])(
    'keep their places among events, on a bus that had a pipe (inspected: %s)',
    async (isInspected) => {
      const net = createNetwork();
      const { a, b } = await net.linkedPair(ALL, { outgoing: ['far.*'], incoming: ['**'] });
      const stop = isInspected ? inspect(b, () => {}) : undefined;
      b.pipe('**', new Bus())();
      let afterLocal;
      b.handle('work', (_, { progress }) => {
        b.on('local', () => (b.trigger('far.first'), progress(1), (afterLocal = wireOf(net).length)));
        b.on('far.cause', () => (b.trigger('far.effect'), progress(2)));
        b.trigger('local');
        b.trigger('far.cause');
        return 3;
      });
      await net.settle();
      await net.outcome(a.send('work'));
      stop?.();
      expect([afterLocal, ...wireOf(net)]).toEqual([
        3,
        ...[
          'call work',
          'event far.first',
          'progress 1',
          'event far.cause',
          'event far.effect',
          'progress 2',
          'result 3',
        ],
      ]);
    },
  );

  test('an abort from a handler follows its event', async () => {
    const [net, page, controller] = [createNetwork(), new Bus(), new AbortController()];
    net.connect(page, workerBus().bus);
    await net.settle();
    codeOf(page.send('work', 'endless', controller));
    page.on('cancelled', () => controller.abort());
    page.trigger('cancelled');
    expect(wireOf(net)).toEqual(['call work', 'event cancelled', 'abort work']);
  });

  test.each([
    [[], ['call config', 'result ok']],
    [['early'], ['call config']],
  ])('while a pool forms, wait only if the events %j do', async (events, posted) => {
    needs('forming pools', 'near');
    vi.useFakeTimers();
    const [net, page, { bus }] = [createNetwork(), new Bus(), workerBus()];
    page.handle('config', () => 'ok');
    net.start(page, net.pair()[0], { outgoing: ['work'] });
    net.connect(page, bus);
    for (const name of events) page.trigger(name);
    const sent = [page.send('work'), page.send('work'), bus.send('config')];
    await net.settle();
    expect(wireOf(net)).toEqual(posted);
    await net.pass(500);
    expect(await Promise.all(sent)).toEqual(['done', 'done', 'ok']);
  });
});

test('an event that has gone through a pipe leaves before its effects, although its handler has ended the pipe', async () => {
  const [net, source] = [createNetwork(), new Bus()];
  const { a } = await net.linkedPair();
  const stop = source.pipe('cause', a);
  a.on('cause', () => (stop(), a.trigger('effect')));
  source.trigger('cause');
  expect(wireOf(net)).toEqual(['event cause', 'event effect']);
});

describe('over a transport that delivers at once', () => {
  beforeEach(() => needs('synchronous transports'));

  function directPair() {
    const receivers = [];
    return [0, 1].map((side) => ({
      post: (frame) => receivers[1 - side]?.(frame),
      listen: (receive) => ((receivers[side] = receive), () => (receivers[side] = undefined)),
    }));
  }

  test('what an answer triggers leaves after all that has waited', () => {
    const [a, b, [near, far]] = [new Bus(), new Bus(), directPair()];
    const [heard, links] = [heardBy(b), [link(a, near, ALL)]];
    b.on('first', b.f('answer'));
    a.on('answer', a.f('third'));
    a.trigger('first');
    a.trigger('second');
    links.push(link(b, far, ALL));
    for (const { close } of links) close();
    expect(heard.flat().filter((name) => name !== 'answer')).toEqual(['first', 'second', 'third']);
  });

  /** Links a page to a worker's bus, which is open as soon as this returns. */
  function join(page, worker, options = ALL) {
    const [near, far] = directPair();
    for (const started of [link(page, near, options), link(worker, far, ALL)]) onTestFinished(started.close);
  }

  test('a command that onProgress sends leaves after those that have waited', () => {
    const [page, worker, jobs, [near, far]] = [new Bus(), new Bus(), [], directPair()];
    worker.handle('work', (job, { progress }) => (jobs.push(job), progress()));
    onTestFinished(link(page, near, ALL).close);
    page.send('work', 1, { onProgress: () => page.send('work', 3) });
    page.send('work', 2);
    onTestFinished(link(worker, far, ALL).close);
    expect(jobs).toEqual([1, 2, 3]);
  });

  test('a long queue for a pool is worked off without overflowing the stack', async () => {
    const [page, { bus, jobs }, [near, far]] = [new Bus(), workerBus(), directPair()];
    onTestFinished(link(page, near, { ...ALL, concurrency: 1 }).close);
    const sent = Array.from({ length: 5000 }, (_, job) => page.send('work', job));
    onTestFinished(link(bus, far, ALL).close);
    await Promise.all(sent);
    expect(jobs).toEqual([...sent.keys()]);
  });

  test('a worker that onError adds while the queue is being sent gets the oldest job', async () => {
    const [net, page, added, pooled] = [
      createNetwork(),
      new Bus(),
      workerBus(),
      { outgoing: ['work'], concurrency: 1 },
    ];
    join(page, workerBus().bus, pooled);
    const { near } = net.connect(page, new Bus(), { outgoing: ['bad'], onError: () => join(page, added.bus, pooled) });
    failToPost(near, 'bad');
    for (const job of ['endless', 'older']) codeOf(page.send('work', job));
    page.trigger('bad');
    page.send('work', 'newer');
    await net.settle();
    expect(added.jobs).toEqual(['older', 'newer']);
  });

  test('a command that has come back at once and gone to another peer can still be aborted', async () => {
    const [page, first, second, controller, signals] = [new Bus(), new Bus(), new Bus(), new AbortController(), []];
    const [child, stop] = [page.child(), first.handle('work', () => {})];
    second.handle('work', (_, { signal }) => new Promise(() => signals.push(signal)));
    for (const worker of [first, second]) join(page, worker, { outgoing: ['work'] });
    await undefined;
    child.on('start', () => codeOf(page.send('work', 0, controller)));
    stop();
    child.trigger('start');
    controller.abort('enough');
    expect(signals.map(({ reason }) => reason)).toEqual(['enough']);
  });

  test('a value that has nothing to wait for is not copied, although the queue is sending', () => {
    const [a, b, [near, far], callback] = [new Bus(), new Bus(), directPair(), () => {}];
    const [heard, links] = [heardBy(b), [link(a, near, ALL), link(b, far, ALL)]];
    a.on('cause', a.f('effect'));
    b.on('effect', b.f('answer'));
    a.on('answer', a.f('last', callback));
    a.trigger('cause');
    for (const { close } of links) close();
    expect(heard).toContainEqual(['last', callback]);
  });

  test('a waiting command that its own progress aborts is aborted at its handler', async () => {
    const [a, b, [near, far], controller, signals] = [new Bus(), new Bus(), directPair(), new AbortController(), []];
    b.handle('ping', (_, { signal, progress }) => new Promise(() => (signals.push(signal), progress())));
    const links = [link(a, near, ALL)];
    const sent = codeOf(a.send('ping', 0, { signal: controller.signal, onProgress: () => controller.abort('enough') }));
    links.push(link(b, far, ALL));
    expect([await sent, signals[0].reason]).toEqual(['enough', 'enough']);
    for (const { close } of links) close();
  });
});
