// Where a direct link differs from a full one. The tests of what they share run in every pairing: see vitest.config.mjs.

import { beforeEach, describe, expect, onTestFinished, test, vi } from 'vitest';
import * as direct from '../../src/entries/direct.js';
import * as socket from '../../src/entries/socket.js';
import * as full from '../../src/index.js';
import { inspect } from '../../src/inspect/index.js';
import { thrownBy } from '../support/helpers.js';
import { ALL, codeOf, createNetwork, heardBy, workerBus } from '../support/network.js';
import { released } from '../support/releases.js';
import { createServer, pass, sentBy } from '../support/server.js';
import { fakeSocket } from '../support/socket.js';
import { counter, drain, upTo } from '../support/streams.mjs';

const { Bus, iterate, retain } = full;
const earlier = { ...released('0.3.0', 'busbar'), ...released('0.3.0', 'socket') };
const ONE_AT_A_TIME = { ...ALL, concurrency: 1 };

let net;
beforeEach(() => {
  vi.useFakeTimers();
  net = createNetwork();
});

function start(bus, endpoint, options = ALL) {
  const started = direct.link(bus, endpoint, options);
  onTestFinished(started.close);
  return started;
}

/** Gives `bus` a direct link to `peer`, which gets a full one. */
function connect(bus, peer, options = ALL) {
  const [near, far] = net.pair();
  return { near, far, links: [start(bus, near, options), net.start(peer, far)] };
}

const kindsSent = (kind) => net.sent.filter((frame) => frame[3] === kind);

describe('it passes nothing on', () => {
  test.each([
    ['one bus', (page) => [page, page]],
    ['a child and its parent', (page) => [page.child(), page]],
    ['a parent and its child', (page) => [page, page.child()]],
  ])('between the links of %s', async (_, busesOf) => {
    const [page, sender, worker] = [new Bus(), new Bus(), workerBus()];
    const [first, second] = busesOf(page);
    const [atPage, atWorker] = [heardBy(page), heardBy(worker.bus)];
    connect(first, sender);
    connect(second, worker.bus);
    await net.settle();
    sender.trigger('news');
    const outcomes = await net.outcome(Promise.all([sender, second].map((bus) => codeOf(bus.send('work')))));
    expect([atPage, atWorker, outcomes]).toEqual([[['news']], [], ['NO_HANDLER', 'done']]);
  });

  test('but what a handler triggers is a new event, which leaves by every link', async () => {
    const [page, sender, other] = [new Bus(), new Bus(), new Bus()];
    const heard = heardBy(other);
    for (const peer of [sender, other]) connect(page, peer);
    page.on('cause', page.f('effect'));
    sender.trigger('cause');
    await net.settle();
    expect(heard).toEqual([['effect']]);
  });

  test("and offers the handlers of its bus's ancestors, but not those of a child", async () => {
    const [page, peer] = [new Bus(), new Bus()];
    const child = page.child('a');
    page.handle('a.above', () => 'above');
    child.child('b').handle('below', () => 'below');
    connect(child, peer);
    const sent = ['above', 'b.below', 'below'].map((name) => codeOf(peer.send(name)));
    expect(await net.outcome(Promise.all(sent))).toEqual(['above', 'NO_HANDLER', 'NO_HANDLER']);
  });
});

test("in a ring of full links it drops its own event, and hears another's once", async () => {
  const [page, left, right] = [new Bus(), new Bus(), new Bus()];
  const heard = heardBy(page);
  for (const peer of [left, right]) connect(page, peer);
  net.connect(left, right);
  await net.settle();
  page.trigger('own');
  left.trigger('theirs');
  await net.settle();
  expect(heard.flat()).toEqual(['own', 'theirs']);
});

describe('on a BroadcastChannel', () => {
  async function tabs() {
    const [ours, theirs, channels] = [workerBus('direct'), workerBus('full'), net.broadcast(2)];
    start(ours.bus, channels[0]);
    net.start(theirs.bus, channels[1]);
    ours.bus.handle('ours', () => {});
    theirs.bus.handle('theirs', () => {});
    await net.pass(1000);
    return [ours.bus, theirs.bus];
  }

  test('events cross both ways', async () => {
    const buses = await tabs();
    const heard = buses.map(heardBy);
    buses.forEach((bus, index) => bus.trigger('from', index));
    await net.settle();
    expect(heard.map((events) => events.map(([, index]) => index))).toEqual([
      [0, 1],
      [1, 0],
    ]);
  });

  test('it offers no command, and its send says to import from "busbar"', async () => {
    const [ours, theirs] = await tabs();
    const errors = [await net.outcome(ours.send('theirs')), await net.outcome(theirs.send('ours'))];
    expect([errors, kindsSent('call')]).toMatchObject([
      [{ code: 'NO_HANDLER', message: expect.stringMatching(/import.*"busbar"/) }, { code: 'NO_HANDLER' }],
      [],
    ]);
  });

  test('its send says so too before any tab has answered', async () => {
    const bus = new Bus();
    start(bus, net.broadcast(1)[0]);
    await expect(bus.send('work')).rejects.toThrow(/import.*"busbar"/);
  });
});

describe('a command', () => {
  /** A full hub whose own link still waits for its worker. */
  function gatewayOf(page) {
    const [hub, [near, far], worker] = [new Bus(), net.pair(), workerBus('behind the hub')];
    net.start(hub, near);
    connect(page, hub);
    return () => net.start(worker.bus, far);
  }

  test('takes its turn among peers, however far their handlers are', async () => {
    const page = new Bus();
    connect(page, workerBus('near').bus);
    gatewayOf(page)();
    await net.settle();
    const answers = [];
    for (let count = 0; count < 4; count++) answers.push(await net.outcome(page.send('work')));
    expect(answers).toEqual(['near', 'behind the hub', 'near', 'behind the hub']);
  });

  test('waits for a link that expects its peer, and goes to a hub that waits only after that', async () => {
    const [page, [near, far]] = [new Bus(), net.pair()];
    const startWorker = gatewayOf(page);
    start(page, near);
    await net.settle();
    const sent = page.send('work');
    await net.settle();
    expect(kindsSent('call')).toEqual([]);
    net.start(new Bus(), far);
    await net.settle();
    startWorker();
    expect(await net.outcome(sent)).toBe('behind the hub');
  });

  test('stays at a hub that waits, although a handler turns up elsewhere', async () => {
    const page = new Bus();
    const startWorker = gatewayOf(page);
    const sent = page.send('work');
    await net.settle();
    connect(page, workerBus('near').bus);
    await net.settle();
    startWorker();
    expect(await net.outcome(sent)).toBe('behind the hub');
  });

  test('that a peer returns rejects with NO_HANDLER, and goes to no other peer', async () => {
    const [page, first, second] = [new Bus(), new Bus(), workerBus()];
    const stop = first.handle('work', () => {});
    for (const peer of [first, second.bus]) connect(page, peer);
    await net.settle();
    stop();
    expect([await net.outcome(codeOf(page.send('work'))), second.jobs]).toEqual(['NO_HANDLER', []]);
  });

  test('that it has no handler for goes back with its payload, so that a full link tries another peer', async () => {
    const [page, first, second] = [new Bus(), new Bus(), workerBus()];
    const stop = first.handle('work', () => {});
    for (const worker of [first, second.bus]) connect(worker, page);
    await net.settle();
    stop();
    const outcome = await net.outcome(page.send('work', 'tea'));
    expect([outcome, second.jobs, kindsSent('call').length]).toEqual(['done', ['tea'], 2]);
  });

  test.each([
    [undefined, [1, 1, 1]],
    [1, [1, 2, 1]],
  ])('that is early goes to the first peer that answers, within a concurrency of %s', async (concurrency, answers) => {
    const [page, first] = [new Bus(), new Bus()];
    const finishers = [];
    first.handle('work', () => new Promise((resolve) => finishers.push(() => resolve(1))));
    const second = new Bus();
    second.handle('work', () => new Promise((resolve) => finishers.push(() => resolve(2))));
    for (const worker of [first, second]) connect(page, worker, { ...ALL, concurrency });
    const sent = Promise.all(answers.map(() => page.send('work')));
    for (const index of answers.keys()) await net.settle().then(() => finishers[index]());
    expect(await net.outcome(sent)).toEqual(answers);
  });

  test('that waits for a peer takes no link that is made later', async () => {
    const [page, [near, far], later] = [new Bus(), net.pair(), workerBus('later')];
    start(page, near);
    const sent = page.send('work');
    connect(page, later.bus);
    await net.settle();
    net.start(workerBus('expected').bus, far);
    expect(await net.outcome(sent)).toBe('expected');
  });

  test('that waits for a place takes no newer link once one of its own has closed', async () => {
    const [page, later] = [new Bus(), workerBus()];
    const [first, second] = [1, 2].map(() => connect(page, workerBus().bus, ONE_AT_A_TIME).links[0]);
    await net.settle();
    const sent = ['endless', 'endless', 'waiting'].map((job) => codeOf(page.send('work', job)));
    first.close();
    connect(page, later.bus, ONE_AT_A_TIME);
    await net.settle();
    second.close();
    expect([await net.outcome(Promise.all(sent)), later.jobs]).toEqual([Array(3).fill('CLOSED'), []]);
  });

  test('that has timed out keeps its place until the peer answers the abort', async () => {
    const [page, { bus, jobs }] = [new Bus(), workerBus()];
    const { far } = connect(page, bus, ONE_AT_A_TIME);
    await net.settle();
    far.isPaused = true;
    const sent = [page.send('work', 'endless', { timeout: 100 }), page.send('work', 'next')].map(codeOf);
    await net.pass(5000);
    expect(kindsSent('call')).toHaveLength(1);
    far.isPaused = false;
    expect([await net.outcome(Promise.all(sent)), jobs]).toEqual([
      ['TIMEOUT', 'done'],
      ['endless', 'next'],
    ]);
  });

  test('is an OVERFLOW if 10,000 wait for a place, on the bus and its children together', async () => {
    const page = new Bus();
    connect(page, workerBus().bus, ONE_AT_A_TIME);
    await net.settle();
    const [child, outcomes] = [page.child(), []];
    for (let count = 0; count < 10_002; count++)
      codeOf((count % 2 ? child : page).send('work', 'endless')).then((outcome) => outcomes.push([count, outcome]));
    await net.settle();
    expect(outcomes).toEqual([[10_001, 'OVERFLOW']]);
  });
});

test('each item of a fast stream has a frame of its own', async () => {
  const [reader, worker] = [new Bus(), new Bus()];
  worker.handle('rows', counter().handler);
  connect(worker, reader);
  const seen = drain(iterate(reader, 'rows', 70, { buffer: 100 }));
  for (let round = 0; round < 70; round++) await net.settle();
  expect([seen.items, kindsSent('items').length]).toEqual([upTo(70), 70]);
});

test('the inspector tells of its statuses, of what it carries, and of what its lists keep back', async () => {
  const [bus, peer, records] = [new Bus(), new Bus(), []];
  onTestFinished(inspect(bus, (record) => records.push(record)));
  const { links } = connect(bus, peer, { label: 'in', incoming: ['a'] });
  start(bus, net.pair()[0], { label: 'out', outgoing: ['*'] });
  for (const name of 'ab') peer.trigger(name, 1);
  await net.settle();
  bus.trigger('c');
  links[1].close();
  await net.settle();
  expect(records).toMatchObject([
    { kind: 'status', name: 'in', status: 'open' },
    { kind: 'event', name: 'a', from: 'in', sentTo: [] },
    { kind: 'blocked', name: 'b', what: 'event', from: 'in', args: [1] },
    { kind: 'event', name: 'c', sentTo: ['out'], keptFrom: ['in'] },
    { kind: 'status', status: 'waiting', cause: { message: 'A peer of "in" has closed its link' } },
  ]);
});

describe('on a socket', () => {
  test("commands and streams past the server's maxCommands wait in the client", async () => {
    const server = createServer({ maxCommands: 1 });
    server.bus.handle('rows', counter().handler);
    server.bus.handle('work', (job) => job);
    const { bus, near } = server.connect({ start: direct.linkSocket });
    await pass();
    const rows = iterate(bus, 'rows', 100);
    const sent = Promise.all([1, 2].map((job) => bus.send('work', job)));
    await pass();
    expect(sentBy(near, 'call')).toHaveLength(1);
    const seen = drain(rows);
    await pass();
    expect([seen.items, await sent]).toEqual([upTo(100), [1, 2]]);
  });

  test('it runs no command that a server sends', async () => {
    const [{ bus, jobs }, server] = [workerBus(), createServer()];
    const { near, far } = server.connect({ bus, start: direct.linkSocket });
    await pass();
    const [[[, , self]], [[, , peer]]] = [near, far].map((end) => sentBy(end, 'offer'));
    far.send(JSON.stringify(['busbar', 1, peer, 'call', self, 1, 'work', 0, 'job']));
    await pass();
    expect([jobs, sentBy(near, 'offer').flatMap((frame) => frame[5])]).toEqual([[], []]);
  });
});

describe('a retained value', () => {
  let warn;
  beforeEach(() => void (warn = vi.spyOn(console, 'warn').mockImplementation(() => {})));

  test('crosses as a plain event, with no stamp', async () => {
    const [page, peer] = [new Bus(), new Bus()];
    const heard = heardBy(peer);
    connect(page, peer);
    retain(page, 'theme').set('dark');
    await net.settle();
    expect([heard, kindsSent('event')[0][8]]).toEqual([[['theme', 'dark']], undefined]);
  });

  test("that a peer writes is heard as an event, and the bus's holder takes it", async () => {
    const [page, peer] = [new Bus(), new Bus()];
    const [heard, held] = [heardBy(page), retain(page, 'theme')];
    connect(page, peer);
    await net.settle();
    retain(peer, 'theme').set('dark');
    await net.settle();
    expect([heard, held.get()]).toEqual([[['theme', 'dark']], 'dark']);
  });

  test.each([
    ['this release', full],
    ['0.3.0', earlier],
  ])("is not given to a peer of %s, whose ready doesn't wait", async (_, { Bus: TheirBus, link, retain: hold }) => {
    const [page, peer, [near, far], onReady] = [new Bus(), new TheirBus(), net.pair(), vi.fn()];
    retain(page, 'theme').set('dark');
    start(page, near);
    onTestFinished(link(peer, far, ALL).close);
    await net.settle();
    const theirs = hold(peer, 'theme', 'none');
    theirs.ready.then(() => onReady(theirs.get()));
    await net.settle();
    expect(onReady.mock.calls).toEqual([['none']]);
  });

  test("is ready at once on the link's own bus", async () => {
    const [page, onReady] = [new Bus(), vi.fn()];
    start(page, net.pair()[0]);
    retain(page, 'theme').ready.then(onReady);
    await net.settle();
    expect(onReady).toHaveBeenCalledOnce();
  });

  describe.each(['outgoing', 'incoming'])('whose name is in %s', (list) => {
    test.each(['before', 'after'])('gets one warning, if it is retained %s the link is made', async (when) => {
      const page = new Bus();
      const steps = [
        () => [1, 2].map(() => retain(page.child('cart'), 'items')).forEach(({ set }) => set([])),
        () => connect(page, new Bus(), { [list]: ['cart.*'] }),
      ];
      for (const step of when === 'before' ? steps : steps.reverse()) step();
      await net.pass(1000);
      expect(warn.mock.calls).toEqual([[expect.stringMatching(/items".*"busbar"/)]]);
    });
  });

  test('gets no warning if no direct link lists its name', async () => {
    const page = new Bus();
    retain(page, 'before').set(1);
    connect(page, new Bus(), { outgoing: ['cart.*'], incoming: ['cart.*'] });
    retain(page, 'after').set(1);
    await net.pass(1000);
    expect(warn).not.toHaveBeenCalled();
  });
});

const DIRECT = {
  link: (bus, options?) => direct.link(bus, net.pair()[0], options),
  linkSocket: (bus, options?) => direct.linkSocket(bus, fakeSocket, options),
};
const FULL = Object.fromEntries(
  Object.entries({ '': { ...full, ...socket }, ' of 0.3.0': earlier }).flatMap(([release, library]) => [
    [`link${release}`, (bus) => library.link(bus, net.pair()[0])],
    [`linkSocket${release}`, (bus) => library.linkSocket(bus, fakeSocket)],
    [`acceptSocket${release}`, (bus) => library.acceptSocket(bus, fakeSocket())],
  ]),
);

describe.each(Object.keys(DIRECT))('the direct %s', (name) => {
  test.each([
    ['validate', {}],
    ['terminateAfter', 0],
  ])('refuses %s, says to import from "busbar", and starts nothing', (option, value) => {
    const error = thrownBy(() => DIRECT[name](new Bus(), { [option]: value }));
    expect([error instanceof TypeError, net.sent, vi.getTimerCount()]).toEqual([true, [], 0]);
    expect(error.message).toMatch(new RegExp(`${option}.*import.*"busbar`));
  });

  test.each(Object.keys(FULL))("and the full %s can't share a bus and its children, whichever is first", (other) => {
    const makers = [DIRECT[name], FULL[other]];
    for (const [first, second] of [makers, makers.toReversed()]) {
      const bus = new Bus();
      onTestFinished(first(bus.child('a')).close);
      const timers = vi.getTimerCount();
      const error = thrownBy(() => second(bus.child('b')));
      expect([error instanceof TypeError, vi.getTimerCount()]).toEqual([true, timers]);
      expect(error.message).toMatch(/direct and full links/);
    }
  });
});

test.each([
  ['busbar/direct', direct.join, FULL.linkSocket],
  ['busbar/socket', socket.join, DIRECT.linkSocket],
  ['busbar/direct, given a link to no server,', direct.join, DIRECT.link],
])('the join of %s refuses a link that is not its own kind', (_, join, make) => {
  const started = make(new Bus());
  onTestFinished(started.close);
  expect(() => join(started, 'chat.42')).toThrow(TypeError);
  expect(() => join(started, 'chat.42')).toThrow('linkSocket');
});
