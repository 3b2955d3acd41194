// Commands that a hub keeps for a link which is starting, and commands that it returns.

import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { Bus } from '../../src/index.js';
import { inspect } from '../../src/inspect/index.js';
import { linkSocket } from '../../src/entries/socket.js';
import { ALL, codeOf, createNetwork, heardBy, workerBus } from '../support/network.js';
import { fakeSocket } from '../support/socket.js';

/** A page with two hubs. Each hub has a link whose other side, `late`, has yet to start. */
async function twoHubs(firstOutgoing) {
  const [net, page] = [createNetwork(), new Bus()];
  const hubs = [firstOutgoing, ['**']].map((outgoing) => {
    const [bus, [near, late]] = [new Bus(), net.pair()];
    net.connect(page, bus);
    return { bus, late, link: net.start(bus, near, { outgoing }) };
  });
  await net.settle();
  return { net, page, hubs };
}

describe('the early commands of a page with two hubs', () => {
  const JOBS = [1, 2, 3, 4];
  const sendAll = (page) => Promise.all(JOBS.map((job) => codeOf(page.send('work', job))));

  test('go only to the hub whose waiting link lets them out, and keep their order among events', async () => {
    const [{ net, page, hubs }, { bus, jobs }] = [await twoHubs(['log.*']), workerBus()];
    bus.on('after', () => jobs.push('after'));
    const sent = sendAll(page);
    page.trigger('after');
    await net.settle();
    net.start(bus, hubs[1].late);
    expect([await net.outcome(sent), jobs]).toEqual([Array(4).fill('done'), [...JOBS, 'after']]);
  });

  test('come back from a hub whose peer turns out to have no handler, and go to the other', async () => {
    const [{ net, page, hubs }, { bus, jobs }] = [await twoHubs(['**']), workerBus()];
    const sent = sendAll(page);
    await net.settle();
    net.start(new Bus(), hubs[0].late);
    await net.settle();
    net.start(bus, hubs[1].late);
    expect([await net.outcome(sent), jobs.sort()]).toEqual([Array(4).fill('done'), JOBS]);
  });

  test('are taken back from a hub whose peer never comes, once the other has a handler', async () => {
    const [{ net, page, hubs }, { bus, jobs }] = [await twoHubs(['**']), workerBus()];
    const sent = sendAll(page);
    await net.settle();
    net.start(bus, hubs[1].late);
    expect([await net.outcome(sent), jobs.sort()]).toEqual([Array(4).fill('done'), JOBS]);
  });

  test('get NO_HANDLER once neither has found a handler', async () => {
    const { net, page, hubs } = await twoHubs(['**']);
    const sent = sendAll(page);
    await net.settle();
    for (const { late } of hubs) net.start(new Bus(), late);
    expect(await net.outcome(sent)).toEqual(Array(4).fill('NO_HANDLER'));
  });
});

test('a command is taken back through two hubs', async () => {
  const [net, page, near, far] = [createNetwork(), new Bus(), new Bus(), new Bus()];
  net.connect(page, near);
  net.connect(near, far);
  net.start(far, net.pair()[0]);
  await net.settle();
  const sent = codeOf(page.send('work'));
  await net.settle();
  net.connect(page, workerBus().bus, { outgoing: ['work'] });
  expect(await net.outcome(sent)).toBe('done');
});

test('a command is taken back through a hub that had passed it on for a handler which has since gone', async () => {
  vi.useFakeTimers();
  const [net, page, near, far] = [createNetwork(), new Bus(), new Bus(), new Bus()];
  net.connect(page, near, { outgoing: ['work'] });
  net.connect(near, far);
  const { cut } = net.connectOwned(far, workerBus('gone').bus);
  await net.settle();
  const sent = codeOf(page.send('work'));
  net.step();
  cut();
  await net.settle();
  net.connect(page, workerBus('other').bus, { outgoing: ['work'] });
  expect(await net.outcome(sent)).toBe('other');
});

test('a command is asked back once, and waits at its hub again if the other handler has gone meanwhile', async () => {
  const [net, page, hub, other] = [createNetwork(), new Bus(), new Bus(), new Bus()];
  const [{ far }, [near, late]] = [net.connect(page, hub, { outgoing: ['work'] }), net.pair()];
  net.start(hub, near);
  const sent = codeOf(page.send('work'));
  await net.settle();
  far.isPaused = true;
  const stop = other.handle('work', () => {});
  net.connect(page, other, { outgoing: ['work'] });
  for (const change of [() => {}, () => other.handle('more', () => {}), stop, () => (far.isPaused = false)]) {
    change();
    await net.settle();
  }
  net.start(workerBus().bus, late);
  expect([await net.outcome(sent), net.sent.filter((frame) => frame[3] === 'recall').length]).toEqual(['done', 1]);
});

test("a child's peer sends its early command on to a link of the parent's that is starting", async () => {
  const [net, page, hub, worker] = [createNetwork(), new Bus(), new Bus(), new Bus()];
  const [near, late] = net.pair();
  net.connect(page, hub.child('c'));
  net.start(hub, near, { outgoing: ['c.*'] });
  worker.handle('c.work', () => 'done');
  const sent = codeOf(page.send('work'));
  await net.settle();
  net.start(worker, late);
  expect(await net.outcome(sent)).toBe('done');
});

test('a hub lists its nearest waiting link last, which is the one that a peer of an earlier release keeps', async () => {
  const [net, hub, farHub] = [createNetwork(), new Bus(), new Bus()];
  const { far } = net.connect(hub, new Bus());
  net.connect(hub, farHub);
  net.start(hub, net.pair()[0], { outgoing: ['a.*'] });
  net.start(farHub, net.pair()[0], { outgoing: ['b.*'] });
  const receive = vi.spyOn(far, 'receive');
  await net.settle();
  expect(receive.mock.lastCall[0][5]).toEqual([
    ['', 2, 'b.*'],
    ['', 1, 'a.*'],
  ]);
});

test('a command that waits at a hub runs there, once the hub has a handler', async () => {
  const [net, page, hub] = [createNetwork(), new Bus(), new Bus()];
  net.connect(page, hub);
  net.start(hub, net.pair()[0]);
  const sent = codeOf(page.send('work'));
  await net.settle();
  hub.handle('work', () => 'hub');
  expect(await net.outcome(sent)).toBe('hub');
});

test("a bus's own command goes on waiting for its peer, although the bus has gained a handler", async () => {
  const [net, tab] = [createNetwork(), new Bus()];
  net.connect(tab, workerBus('peer').bus);
  const sent = tab.send('work');
  tab.handle('work', () => 'itself');
  expect(await net.outcome(sent)).toBe('peer');
});

describe('a command whose handler has ended on the way', () => {
  async function twoWorkers() {
    const [net, page, first, second] = [createNetwork(), new Bus(), new Bus(), workerBus('second')];
    const stop = first.handle('work', () => first.child().send('absent'));
    for (const bus of [first, second.bus]) net.connect(page, bus, { outgoing: ['work'] });
    await net.settle();
    return { net, page, stop, jobs: second.jobs };
  }

  test('goes to another handler, with its payload as it was', async () => {
    const [{ net, page, stop, jobs }, payload] = [await twoWorkers(), { n: 1 }];
    const sent = page.send('work', payload);
    payload.n = 2;
    stop();
    expect([await net.outcome(sent), jobs]).toEqual(['second', [{ n: 1 }]]);
  });

  test('never runs if it is aborted while it waits for another', async () => {
    const [net, page, first, late, controller] = [
      createNetwork(),
      new Bus(),
      new Bus(),
      workerBus(),
      new AbortController(),
    ];
    const [stop, [near, far]] = [first.handle('work', () => {}), net.pair()];
    net.connect(page, first);
    net.start(page, near);
    await net.settle();
    codeOf(page.send('work', 0, controller));
    stop();
    await net.settle();
    controller.abort();
    net.start(late.bus, far);
    await net.settle();
    expect(late.jobs).toEqual([]);
  });

  test('is shown by the inspector as taken by nobody, if there is no other', async () => {
    const [net, page, worker, records] = [createNetwork(), new Bus(), new Bus(), []];
    const stop = worker.handle('work', () => {});
    net.connect(page, worker);
    await net.settle();
    onTestFinished(inspect(page, (record) => records.push(record)));
    stop();
    await net.outcome(page.send('work'));
    expect(records).toMatchObject([{ outcome: 'NO_HANDLER', where: undefined }]);
  });

  test('is not mistaken for one whose handler has run, and has failed with a NO_HANDLER of its own', async () => {
    const { net, page, jobs } = await twoWorkers();
    expect([await net.outcome(codeOf(page.send('work'))), jobs]).toEqual(['NO_HANDLER', []]);
  });
});

test('a peer that offers a command anew each time that it returns it is tried 16 times, and then another is', async () => {
  const [net, bus] = [createNetwork(), new Bus()];
  const [endpoint] = net.pair();
  const offer = () => endpoint.receive(['busbar', 1, 5, 'offer', 6, [['work', 0]]]);
  const calls = () => net.sent.filter((frame) => frame[3] === 'call');
  net.start(bus, endpoint);
  offer();
  // A second link keeps the command waiting between the tries.
  const [near, far] = net.pair();
  net.start(bus, near);
  const sent = codeOf(bus.send('work'));
  for (let call = 1; call <= 20; call++) {
    endpoint.receive(['busbar', 1, 5, 'error', calls()[0][2], call, 'work', {}, {}]);
    offer();
  }
  const tries = calls().length;
  net.start(workerBus().bus, far);
  expect([tries, await net.outcome(sent)]).toEqual([16, 'done']);
});

test('in a mesh, a command that no hub can pass on is given up after few frames', async () => {
  const [net, buses] = [createNetwork(), Array.from({ length: 5 }, () => new Bus())];
  const beyond = new Bus();
  buses.forEach((bus, index) => buses.slice(0, index).forEach((other) => net.connect(bus, other)));
  net.connect(buses[0], beyond, { outgoing: ['log.*'] });
  net.start(beyond, net.pair()[0]);
  await net.settle();
  net.sent.length = 0;
  expect(await net.outcome(codeOf(buses[1].send('work')))).toBe('NO_HANDLER');
  expect(net.sent.length).toBeLessThan(1200);
});

describe('a command that waited for a link which is then closed', () => {
  /** `offline` never has a peer. `signIn` links the bus to a server that handles the command as another user. */
  function page(options?) {
    vi.useFakeTimers();
    const [net, bus, server] = [createNetwork(), new Bus(), workerBus('the next user')];
    const offline = net.start(bus, net.pair()[0], { ...ALL, ...options });
    return { net, bus, offline, jobs: server.jobs, signIn: () => net.connect(bus, server.bus) };
  }

  const NEIGHBOURS = {
    'a channel with no other tab': (net, bus) => net.start(bus, net.broadcast(1)[0]),
    'a tab that is offline too': (net, bus) => {
      const [tab, channels] = [new Bus(), net.broadcast(2)];
      [bus, tab].forEach((each, index) => net.start(each, channels[index]));
      net.start(tab, net.pair()[0]);
    },
  };

  test.each(Object.keys(NEIGHBOURS))('is CLOSED at once beside %s', async (neighbour) => {
    const { net, bus, offline, signIn, jobs } = page();
    NEIGHBOURS[neighbour](net, bus);
    await net.pass(1000);
    const sent = codeOf(bus.send('work'));
    offline.close();
    signIn();
    expect([await sent, await net.outcome(bus.send('work', 'later')), jobs]).toEqual([
      'CLOSED',
      'the next user',
      ['later'],
    ]);
  });

  test.each(['after the close', 'before the close', 'in onStatus'])(
    'waits on for an older link, and never goes by one that is made %s',
    async (when) => {
      const onStatus = (status) => when === 'in onStatus' && status === 'closed' && signIn();
      const { net, bus, offline, signIn, jobs } = page({ onStatus });
      const [near, far] = net.pair();
      net.start(bus, near);
      const sent = codeOf(bus.send('work'));
      if (when === 'before the close') signIn();
      offline.close();
      if (when === 'after the close') signIn();
      await net.pass(1000);
      net.start(workerBus('the older link').bus, far);
      expect([await net.outcome(sent), jobs]).toEqual(['the older link', []]);
    },
  );

  test('still reaches a handler behind older hubs, whether or not their worker has started', async () => {
    for (const hubs of [1, 2]) {
      const { net, bus, offline } = page();
      const chain = [bus, ...Array.from({ length: hubs }, () => new Bus())];
      const [near, far] = net.pair();
      chain.slice(1).forEach((hub, index) => net.connect(chain[index], hub));
      net.start(chain.at(-1), near);
      const sent = codeOf(bus.send('work'));
      offline.close();
      await net.pass(1000);
      net.start(workerBus().bus, far);
      expect(await net.outcome(sent)).toBe('done');
    }
  });

  test('is not passed back to the new link by a hub that keeps it', async () => {
    const [{ net, bus, offline, signIn, jobs }, hub] = [page(), new Bus()];
    for (let count = 0; count < 2; count++) net.connect(bus, hub);
    const starting = net.start(hub, net.pair()[0]);
    await net.settle();
    const sent = codeOf(bus.send('work'));
    offline.close();
    signIn();
    await net.pass(1000);
    starting.close();
    expect([await net.outcome(sent), jobs]).toEqual(['CLOSED', []]);
  });

  test("follows no echo of a closed worker's offer to the worker that replaces it", async () => {
    const [net, bus, other, next] = [createNetwork(), new Bus(), new Bus(), workerBus()];
    for (let count = 0; count < 2; count++) net.connect(bus, other);
    const { links } = net.connect(bus, workerBus().bus, { ...ALL, concurrency: 1 });
    await net.settle();
    const sent = ['endless', 'next'].map((job) => codeOf(bus.send('work', job)));
    links[0].close();
    net.connect(bus, next.bus);
    expect([await net.outcome(Promise.all(sent)), next.jobs]).toEqual([['CLOSED', 'CLOSED'], []]);
  });

  test('never goes by the channel that replaces the one it waited for', async () => {
    const [net, bus, next] = [createNetwork(), new Bus(), workerBus()];
    const relink = () => net.broadcast(2).forEach((channel, index) => net.start(index ? next.bus : bus, channel));
    const { close } = net.start(bus, net.broadcast(1)[0], { ...ALL, onStatus: relink });
    const sent = codeOf(bus.send('work'));
    close();
    expect([await net.outcome(sent), next.jobs]).toEqual(['CLOSED', []]);
  });

  test('is CLOSED, and no NO_HANDLER, if the older link opens and has no handler', async () => {
    const { net, bus, offline } = page();
    net.connect(bus, new Bus());
    const sent = codeOf(bus.send('work'));
    offline.close();
    expect(await net.outcome(sent)).toBe('CLOSED');
  });

  test('goes to an older hub ahead of what onStatus sends', async () => {
    const [{ net, bus, offline }, hub, worker] = [
      page({ onStatus: () => bus.send('work', 'second') }),
      new Bus(),
      workerBus(),
    ];
    const [near, far] = net.pair();
    net.connect(bus, hub);
    net.start(hub, near);
    await net.settle();
    bus.send('work', 'first');
    offline.close();
    await net.settle();
    net.start(worker.bus, far);
    await net.settle();
    expect(worker.jobs).toEqual(['first', 'second']);
  });

  test('waits for the tabs of a channel that are still answering', async () => {
    const { net, bus, offline } = page();
    const channels = net.broadcast(3);
    [bus, new Bus()].forEach((tab, index) => net.start(tab, channels[index]));
    await net.settle();
    const sent = codeOf(bus.send('work'));
    offline.close();
    net.start(workerBus().bus, channels[2]);
    expect(await net.outcome(sent)).toBe('done');
  });

  test('stays at its hub for the older link, although its sender asks for it back', async () => {
    const [{ net, bus, offline }, tab] = [page(), new Bus()];
    const [near, far] = net.pair();
    net.start(bus, near);
    net.connect(tab, bus, { outgoing: ['work'] });
    const sent = codeOf(tab.send('work'));
    await net.settle();
    offline.close();
    net.connect(tab, workerBus('elsewhere').bus);
    await net.settle();
    net.start(workerBus('the older link').bus, far);
    expect(await net.outcome(sent)).toBe('the older link');
  });

  test.each([true, false])(
    "doesn't reach the new link round a ring either (it has an older link: %s)",
    async (hasOlder) => {
      const [{ net, bus, offline, signIn, jobs }, left, right] = [page(), new Bus(), new Bus()];
      for (const pair of [
        [bus, left],
        [left, right],
        [right, bus],
      ])
        net.connect(...pair);
      const older = hasOlder ? net.start(bus, net.pair()[0]) : undefined;
      await net.settle();
      const sent = codeOf(bus.send('work'));
      offline.close();
      signIn();
      await net.pass(1000);
      older?.close();
      expect([await sent, jobs]).toEqual(['CLOSED', []]);
    },
  );

  test.each([false, true])(
    'is CLOSED for the tab that sent it too (the hub has an older link: %s)',
    async (hasOlder) => {
      const [{ net, bus, offline, signIn, jobs }, tab] = [page(), new Bus()];
      const older = hasOlder ? net.start(bus, net.pair()[0]) : undefined;
      for (let count = 0; count < 2; count++) net.connect(tab, bus, { outgoing: ['work'] }, { incoming: ['work'] });
      const sent = codeOf(tab.send('work'));
      await net.pass(1000);
      offline.close();
      signIn();
      await net.pass(1000);
      older?.close();
      expect([await net.outcome(sent), jobs]).toEqual(['CLOSED', []]);
    },
  );
});

describe('after its peer has closed its link', () => {
  test('a link is waiting, keeps nothing, says so in NO_HANDLER, and opens again for a new peer', async () => {
    const [net, page, { bus }] = [createNetwork(), new Bus(), workerBus()];
    const [{ links, far }, heard] = [net.connect(page, bus, { outgoing: ['work', 'note'], label: 'w' }), heardBy(bus)];
    await net.settle();
    links[1].close();
    await net.settle();
    page.trigger('note', 'dropped');
    const messageOf = (name) => net.outcome(page.send(name)).then(({ message }) => message);
    expect([links[0].status, await messageOf('work'), await messageOf('other')]).toEqual([
      'waiting',
      'Nothing handles the command "work". "w" has lost its peer, and nothing waits for another: A peer of "w" has closed its link.',
      'Nothing handles the command "other"',
    ]);
    net.start(bus, far);
    await net.settle();
    page.trigger('note', 'heard');
    expect([links[0].status, await net.outcome(page.send('work')), heard]).toEqual([
      'open',
      'done',
      [['note', 'heard']],
    ]);
    expect(await messageOf('note')).not.toContain('lost its peer');
  });

  test('NO_HANDLER tells of the latest three such links', async () => {
    const [net, hub] = [createNetwork(), new Bus()];
    for (const label of 'abcde') {
      const { links } = net.connect(hub, new Bus(), { ...ALL, label });
      await net.settle();
      links[1].close();
    }
    await net.settle();
    const { message } = await net.outcome(hub.send('work'));
    expect(message.match(/\w(?=" has lost)/g)).toEqual(['c', 'd', 'e']);
  });

  test('a channel that all have left says so too', async () => {
    vi.useFakeTimers();
    const [net, bus] = [createNetwork(), new Bus()];
    const links = net
      .broadcast(2)
      .map((channel, index) => net.start(index ? new Bus() : bus, channel, { ...ALL, label: 'tabs' }));
    await net.pass(1000);
    links[1].close();
    await net.settle();
    await expect(bus.send('work')).rejects.toThrow('Nothing handles the command "work". "tabs" has no peer now.');
  });
});

describe('the payload of a command that waits for several kinds of link', () => {
  class Money {
    toJSON = () => '5 EUR';
  }

  /** A bus with a socket, a channel and a port, in that order, none of which has a peer yet. */
  function waiting() {
    vi.useFakeTimers();
    const [net, bus, socket] = [createNetwork(), new Bus(), fakeSocket()];
    const [near, far] = net.pair();
    onTestFinished(linkSocket(bus, () => socket, ALL).close);
    net.start(bus, net.broadcast(1)[0]);
    net.start(bus, near, { ...ALL, transfer: (_, [payload]) => [payload.port] });
    return { net, bus, socket, far };
  }

  test('arrives at a worker as a clone, with what is to be moved', async () => {
    const [{ net, bus, far }, worker, { port1 }] = [waiting(), workerBus(), new MessageChannel()];
    const postMessage = vi.spyOn(far.others[0], 'postMessage');
    const sent = [{ at: new Date(0) }, { sizes: new Map([[1, NaN]]) }, { port: port1 }].map((job) =>
      bus.send('work', job),
    );
    net.start(worker.bus, far);
    await net.pass(500);
    await Promise.all(sent);
    expect(worker.jobs).toEqual([
      { at: new Date(0) },
      { sizes: new Map([[1, NaN]]) },
      { port: expect.any(MessagePort) },
    ]);
    expect(postMessage.mock.calls.filter(([, moved]) => moved?.length)).toHaveLength(1);
  });

  test('arrives at a server as JSON, or is refused by name', async () => {
    const { net, bus, socket } = waiting();
    const outcomes = [];
    for (const job of [{ price: new Money() }, { sizes: new Map() }])
      bus.send('work', job).catch(({ message }) => outcomes.push(message));
    await net.settle();
    socket.say(JSON.stringify(['busbar', 1, 1, 'offer', 0, [['work', 0]]]));
    await net.pass(500);
    expect([socket.sent.filter((frame) => frame[3] === 'call').map((frame) => frame[8]), outcomes]).toEqual([
      [{ price: '5 EUR' }],
      [`"work" can't be sent over the link: JSON can't carry a value of the kind Map`],
    ]);
  });
});

test('a command that is taken back from a hub keeps the port that it carries', async () => {
  const [net, page, hub, worker, { port1 }] = [
    createNetwork(),
    new Bus(),
    new Bus(),
    workerBus(),
    new MessageChannel(),
  ];
  const options = { ...ALL, transfer: (_, [port]) => [port] };
  net.connect(page, hub, options);
  net.start(hub, net.pair()[0], options);
  const sent = codeOf(page.send('work', port1));
  await net.settle();
  net.connect(page, worker.bus, options);
  expect([await net.outcome(sent), worker.jobs]).toEqual(['done', [expect.any(MessagePort)]]);
});

test("a command whose link has closed doesn't come back to the next link through a peer that is linked twice", async () => {
  const [net, bus, twin, server] = [createNetwork(), new Bus(), new Bus(), workerBus('the next user')];
  for (let count = 0; count < 2; count++) net.connect(bus, twin);
  const offline = net.start(bus, net.pair()[0]);
  await net.settle();
  const outcome = codeOf(bus.send('work'));
  offline.close();
  net.connect(bus, server.bus);
  expect([await net.outcome(outcome), server.jobs]).toEqual(['CLOSED', []]);
});
