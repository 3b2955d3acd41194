import fc from 'fast-check';
import { describe, expect, test, vi } from 'vitest';
import { Bus, Emitter, lead, retain } from '../../src/index.js';
import { shapeOf, shapesLike } from '../support/frames.js';
import { anotherCopy, heapInUse, throwing, thrownBy } from '../support/helpers.js';
import { ALL, createNetwork, heardBy } from '../support/network.js';
import added from './frames-v1-added.json';
import recorded from './frames-v1.json';

function seenBy({ subscribe }) {
  const values = [];
  subscribe((value) => values.push(value));
  return values;
}

describe('on one bus', () => {
  test('it holds the latest first argument, which handlers already see, whatever off() does', () => {
    const bus = new Bus();
    const { get, set, subscribe } = retain(bus, 'c.count', 0);
    const [values, atHandler] = [seenBy({ subscribe }), []];
    bus.off();
    bus.on('c.count', () => atHandler.push(get()), { priority: Infinity });
    set(1);
    set(1);
    bus.child('c').trigger('count', 2, 'ignored');
    expect([values, atHandler, bus.listenerCount('c.count')]).toEqual([[0, 1, 2], [1, 1, 2], 1]);
  });

  test('holders share it, also from another copy, until the last has gone', async () => {
    const [bus, other, controllers] = [
      new Bus(),
      await anotherCopy('index'),
      [new AbortController(), new AbortController()],
    ];
    const [first, second] = [retain, other.retain].map((hold, index) => hold(bus, 'a', index, controllers[index]));
    const values = seenBy(first);
    controllers[0].abort();
    first.set('set');
    const whileHeld = retain(bus, 'a', 'new', { signal: AbortSignal.abort() }).get();
    controllers[1].abort();
    expect([values, second.get(), whileHeld, retain(bus, 'a', 'new').get()]).toEqual([[0], 'set', 'set', 'new']);
  });

  test('a subscriber that throws or sets costs no other the latest value', () => {
    const value = retain(new Bus(), 'a', 0);
    value.subscribe((now) => now === 1 && throwing('oops')());
    value.subscribe((now) => now > 5 && value.set(5));
    const values = seenBy(value);
    expect(thrownBy(() => value.set(1))).toBe('oops');
    value.set(9);
    expect([values, value.get()]).toEqual([[0, 1, 5], 5]);
  });

  test('subscribers hear at once of a write whose event was stopped, also on the parent and past a pipe', () => {
    const [parent, piped] = [new Bus(), new Bus()];
    const child = parent.child();
    child.pipe('a', piped);
    const values = [child, parent, piped].map((bus) => seenBy(retain(bus, 'a', 0)));
    const heard = [parent, piped].map(heardBy);
    child.on('a', () => child.stopEvent());
    child.trigger('a', 1);
    expect([values, heard]).toEqual([Array(3).fill([0, 1]), [[], []]]);
  });

  test('an event that is stopped before any holder has it writes nothing', () => {
    const parent = new Bus();
    const [child, value] = [parent.child(), retain(parent, 'a', 0)];
    retain(child.child(), 'a', 0);
    child.on('a', () => child.stopEvent());
    child.trigger('a', 1);
    expect(value.get()).toBe(0);
  });

  describe.each([
    ['trigger', true],
    ['triggerAsync', true],
    ['triggerAsync', false],
  ])('after %s (stopped: %s)', (method, isStopped) => {
    function failing(options) {
      const [bus, log] = [new Bus(options), []];
      retain(bus, 'a', 0).subscribe((now) => now && (log.push('subscriber'), throwing('oops')()));
      bus.on('a', async () => (log.push('first'), await undefined));
      bus.on('a', () => (log.push('second'), isStopped && bus.stopEvent()));
      return { log, write: async () => bus[method]('a', 1) };
    }

    test('subscribers run after the handlers, and their errors go to onError', async () => {
      const onError = vi.fn();
      const { log, write } = failing({ onError });
      await write();
      expect([log, onError.mock.calls]).toEqual([['first', 'second', 'subscriber'], [['oops', 'a']]]);
    });

    test("without onError, the writer gets a subscriber's error", () => expect(failing().write()).rejects.toBe('oops'));
  });

  test('a parent that starts to retain during the write of a child still has its handlers called', () => {
    const parent = new Bus();
    const [child, heard] = [parent.child('c'), heardBy(parent)];
    let atParent;
    child.on('a', () => (atParent = retain(parent, 'c.a', 0).get()));
    retain(child, 'a', 0).set(3);
    expect([atParent, heard]).toEqual([3, [['c.a', 3]]]);
  });

  test('thousands of names are all held, and 100,000 that come and go leave memory flat', async () => {
    const [bus, heaps] = [new Bus(), []];
    const held = Array.from({ length: 3000 }, (_, index) => retain(bus, `held.${index}`));
    for (let round = 0; round < 50; round++) {
      const controller = new AbortController();
      for (let index = 0; index < 2000; index++) retain(bus, `row.${round}.${index}`, 0, controller).set(1);
      controller.abort();
      if (round % 49 === 0) heaps.push(await heapInUse());
    }
    held.forEach(({ set }, index) => set(index));
    expect(held.every(({ get }, index) => get() === index)).toBe(true);
    expect(heaps[1] - heaps[0]).toBeLessThan(2_000_000);
  });

  test.each([
    () => retain(new Bus(), ''),
    () => retain(new Bus(), 'cart.*'),
    () => retain(new Emitter(), 'a'),
    () => retain(new Bus(), 'a', 0, null),
    () => retain(new Bus(), 'a').subscribe('render'),
    () => lead('', () => {}),
    () => lead('poll', 'poll'),
  ])('bad arguments get a TypeError at the call: %#', (call) => {
    expect(call).toThrow(TypeError);
  });

  test('a call with a bad signal leaves no holder behind', () => {
    const bus = new Bus();
    expect(() => retain(bus, 'a', 'first', { signal: new AbortController() })).toThrow('AbortSignal');
    expect(retain(bus, 'a', 'second').get()).toBe('second');
  });

  test('without Web Locks, lead says that they need a secure context', () => {
    vi.stubGlobal('navigator', {});
    expect(() => lead('poll', () => {})).toThrow('secure context');
    vi.unstubAllGlobals();
  });
});

describe('across links', () => {
  test.each(['the link', 'retain'])(
    'a latecomer gets it as one event, past a hub that hears none, when %s comes first',
    async (first) => {
      const [net, a, hub, b] = [createNetwork(), new Bus(), new Bus(), new Bus()];
      retain(a, 'user', null).set('ada');
      const heard = [hub, b].map(heardBy);
      net.connect(hub, b, { outgoing: ['user'] }, { incoming: ['user'] });
      const steps = [
        () => net.connect(a, hub, { outgoing: ['user'] }, { incoming: ['user'] }),
        () => retain(b, 'user', 'nobody'),
      ];
      for (const step of first === 'retain' ? steps.reverse() : steps) {
        step();
        await net.settle();
      }
      expect([retain(b, 'user').get(), heard]).toEqual(['ada', [[], [['user', 'ada']]]]);
    },
  );

  test("it comes by a child's link to a holder on the parent", async () => {
    const [net, page, worker] = [createNetwork(), new Bus(), new Bus()];
    retain(worker, 'progress', 0).set(7);
    const progress = retain(page, 'job.progress', 0);
    net.connect(page.child('job'), worker);
    await net.settle();
    expect(progress.get()).toBe(7);
  });

  test("a latecomer gets a child's value by the parent's link, unless the parent has a later one", async () => {
    const [net, page] = [createNetwork(), new Bus()];
    const [controller, cart] = [new AbortController(), page.child('shop').child('cart')];
    async function atLatecomer() {
      const tab = new Bus();
      const heard = heardBy(tab);
      retain(tab, 'shop.cart.items');
      const { links } = net.connect(page, tab, { outgoing: ['shop.**'] });
      await net.settle();
      for (const { close } of links) close();
      return heard.map(([, value]) => value);
    }
    retain(cart, 'items', 'initial', controller).set('tea');
    expect(await atLatecomer()).toEqual(['tea']);
    const atParent = retain(page, 'shop.cart.items', 'initial', controller);
    expect(await atLatecomer()).toEqual(['tea']);
    atParent.set('jam');
    expect(await atLatecomer()).toEqual(['jam']);
    controller.abort();
    expect(await atLatecomer()).toEqual([]);
  });

  test('a child holds a value, and then its parent and a linked bus retain that name', async () => {
    const net = createNetwork();
    const { a, b } = await net.linkedPair();
    retain(a.child('c'), 'n', 0).set(3);
    await net.settle();
    const values = [a, b].map((bus) => retain(bus, 'c.n', 0));
    await net.settle();
    expect(values.map(({ get }) => get())).toEqual([3, 3]);
  });

  test('a write has one stamp, even if a piped holder has seen a later time', async () => {
    vi.useFakeTimers();
    const [net, a, b, piped] = [createNetwork(), new Bus(), new Bus(), new Bus()];
    a.pipe('x', piped);
    net.connect(a, b);
    const [atA, atB, atPiped] = [a, b, piped].map((bus) => retain(bus, 'x'));
    await net.settle();
    for (let count = 0; count < 5; count++) atPiped.set('piped');
    atA.set('a');
    expect(atPiped.get()).toBe('a');
    for (let count = 0; count < 3; count++) atB.set('b');
    await net.settle();
    expect([atA.get(), atB.get()]).toEqual(['a', 'a']);
  });

  test.each(['the writer', 'a hub'])('a write that %s stops reaches the other holders, but no handler', async (who) => {
    const [net, a, hub, b] = [createNetwork(), new Bus(), new Bus(), new Bus()];
    for (const end of [a, b]) net.connect(hub, end);
    const [atA, values, heard] = [retain(a, 'x', 0), seenBy(retain(b, 'x', 0)), heardBy(b)];
    await net.settle();
    const stopper = who === 'a hub' ? hub : a;
    stopper.on('x', () => stopper.stopEvent());
    atA.set(1);
    await net.settle();
    expect([values, heard]).toEqual([[0, 1], []]);
  });

  test("a write that comes by a child's link, and is stopped there, reaches the parent's holder", async () => {
    const [net, page, worker] = [createNetwork(), new Bus(), new Bus()];
    const child = page.child('job');
    net.connect(child, worker, { incoming: ['progress'] });
    const [atPage, atWorker] = [retain(page, 'job.progress'), retain(worker, 'progress')];
    child.on('progress', () => child.stopEvent());
    await net.settle();
    atWorker.set(7);
    await net.settle();
    expect(atPage.get()).toBe(7);
  });

  test('a write that comes again with a later stamp wins after a pause, and calls no handler again', async () => {
    vi.useFakeTimers();
    const [net, bus] = [createNetwork(), new Bus()];
    const [[endpoint], value, heard] = [net.pair(), retain(bus, 'x'), heardBy(bus)];
    const play = (text, serial, stamp) =>
      endpoint.receive(['busbar', 1, 4001, 'event', 'x', [text], [6001], serial, stamp]);
    net.start(bus, endpoint);
    endpoint.receive(recorded.offer);
    play('first', 1, [10, 1]);
    play('second', 2, [20, 2]);
    play('first', 1, [30, 1]);
    await net.pass(200);
    expect([value.get(), heard.map(([, text]) => text)]).toEqual(['first', ['first', 'second']]);
  });

  test('holders agree after subscribers have written without end', async () => {
    const net = createNetwork();
    const { a, b } = await net.linkedPair();
    const [atA, atB] = [a, b].map((bus) => retain(bus, 'x', 0));
    await net.settle();
    atA.subscribe((now) => now && atA.set(now + 1));
    expect(() => atA.set(1)).toThrow('without end');
    await net.settle();
    expect(atB.get()).toBe(atA.get());
  });

  test('a write beats what its bus had held and dropped within the same millisecond', async () => {
    vi.useFakeTimers();
    const [net, a, b, first] = [createNetwork(), new Bus(), new Bus(), new AbortController()];
    const atB = retain(b, 'x');
    net.connect(a, b);
    retain(a, 'x', 0, first).set('first');
    first.abort();
    retain(a, 'x').set('second');
    await net.settle();
    expect(atB.get()).toBe('second');
  });

  test('an event whose value has overtaken it is heard once here, and still goes on to those who only listen', async () => {
    const [net, writer, tab, listener] = [createNetwork(), new Bus(), new Bus(), new Bus()];
    net.connect(writer, tab);
    net.connect(tab, listener);
    const heard = [tab, listener].map(heardBy);
    retain(writer, 'x');
    writer.on('x', async () => (retain(tab, 'x'), net.settle()));
    await net.settle();
    await writer.triggerAsync('x', 1);
    await net.settle();
    expect(heard).toEqual([[['x', 1]], [['x', 1]]]);
  });

  test('a burst of writes does not outrank a write that is made a second later, by one who has seen none', async () => {
    vi.useFakeTimers();
    const [net, a, b] = [createNetwork(), new Bus(), new Bus()];
    const [atA, atB] = [retain(a, 'x'), retain(b, 'x')];
    for (let count = 0; count < 100_000; count++) atA.set(count);
    vi.advanceTimersByTime(1000);
    atB.set('later');
    net.connect(a, b);
    await net.settle();
    expect([atA.get(), atB.get()]).toEqual(['later', 'later']);
  });

  test('the later of two writes wins, the other triggers nothing, and a write beats what its writer had seen', async () => {
    vi.useFakeTimers();
    const net = createNetwork();
    const { a, b } = await net.linkedPair();
    const [atA, atB, heard] = [retain(a, 'x'), retain(b, 'x'), heardBy(b)];
    atA.set('earlier');
    vi.advanceTimersByTime(1);
    atB.set('later');
    await net.settle();
    expect([atA.get(), heard]).toEqual(['later', [['x', 'later']]]);
    vi.setSystemTime(0);
    atA.set('with a slow clock');
    await net.settle();
    expect(atB.get()).toBe('with a slow clock');
  });

  test('a retained value is copied, whatever transfer says', async () => {
    const net = createNetwork();
    const { a, b } = await net.linkedPair({ ...ALL, transfer: (_, [bytes]) => [bytes.buffer] });
    const values = [a, b].map((bus) => retain(bus, 'bytes'));
    values[0].set(Uint8Array.of(1));
    await net.settle();
    expect(values.map(({ get }) => [...get()])).toEqual([[1], [1]]);
  });

  test("a value that can't be sent gives an error that names it, and still holds", async () => {
    const [net, onError] = [createNetwork(), vi.fn()];
    const { a, b } = await net.linkedPair({ ...ALL, onError });
    const value = retain(a, 'odd');
    expect(() => value.set(seenBy)).toThrow('"odd" can\'t be sent');
    retain(b, 'odd');
    await net.settle();
    expect([value.get(), onError.mock.calls[0][0].message]).toEqual([
      seenBy,
      expect.stringContaining('"odd" can\'t be sent'),
    ]);
  });

  test('a million writes leave memory flat', async () => {
    const buses = [new Bus(), new Bus()];
    const [net, receivers, heaps] = [createNetwork(), [], []];
    buses.forEach((bus, side) =>
      net.start(bus, {
        post: (frame) => receivers[1 - side]?.(frame),
        listen: (receive) => ((receivers[side] = receive), () => {}),
      }),
    );
    const [here, there] = buses.map((bus) => retain(bus, 'count', 0));
    there.subscribe(() => {});
    for (let count = 1; count <= 1_000_000; count++) {
      here.set(count);
      if (count % 100_000 === 0) heaps.push(await heapInUse());
    }
    expect(there.get()).toBe(1_000_000);
    expect(heaps.at(-1) - heaps[0]).toBeLessThan(1_000_000);
  });
});

// Every later release must go on reading frames-v1-added.json: add files beside it, and never edit it.
test('the recorded frames of 0.2.0 are read, and written alike', async () => {
  const [net, bus] = [createNetwork(), new Bus()];
  const [[endpoint], cart] = [net.pair(), retain(bus, 'cart.items')];
  const values = seenBy(cart);
  net.start(bus, endpoint);
  endpoint.receive(recorded.offer);
  const failed = bus.send('price.get').catch((error) => error);
  for (const kind of ['beat', 'event', 'value', 'want', 'error'])
    endpoint.receive(added[kind].map((item) => (item === 7001 ? net.sent[0][2] : item)));
  cart.set(['tea']);
  expect(values.slice(1, 3)).toEqual([['tea'], ['tea', 'jam']]);
  expect(await failed).toMatchObject({ status: 502, cause: 'offline', errors: ['first'] });
  for (const kind of ['event', 'want', 'value'])
    expect(shapesLike(added[kind], net.sent)).toContain(shapeOf(added[kind]));
});

test('on any graph, connected holders end with the same written value, lists hold, and frames stop', async () => {
  vi.useFakeTimers();
  const SIZE = 6;
  const node = fc.nat(SIZE - 1);
  const edge = fc.record({
    members: fc.uniqueArray(node, { minLength: 2, maxLength: 3 }),
    carries: fc.constantFrom(true, true, true, false),
  });
  const act = fc.tuple(fc.constantFrom('hold', 'hold', 'set', 'set', 'drop', 'toggle', 'step', 'wait'), fc.nat(59));
  const skews = fc.array(fc.integer({ min: -5000, max: 5000 }), { minLength: SIZE, maxLength: SIZE });
  await fc.assert(
    fc.asyncProperty(
      fc.array(edge, { maxLength: 9 }),
      fc.array(act, { maxLength: 50, size: 'max' }),
      skews,
      fc.infiniteStream(fc.nat(40)),
      async (edges, acts, skews, choices) => {
        const [net, buses, holders] = [createNetwork(), Array.from({ length: SIZE }, () => new Bus()), []];
        const choose = () => choices.next().value;
        const open = ({ members, carries }) => {
          const ends = members.length > 2 ? net.broadcast(members.length) : net.pair();
          // Where it is not carried, one of the two lists says so.
          const [allowed, other] = [['x'], carries ? ['x'] : ['y']];
          const lists =
            members[0] % 2 ? { outgoing: allowed, incoming: other } : { outgoing: other, incoming: allowed };
          return members.map((member, index) => net.start(buses[member], ends[index], lists));
        };
        const links = edges.map(open);
        const toggle = (index) =>
          (links[index] = links[index] ? void links[index].forEach(({ close }) => close()) : open(edges[index]));
        const group = (start, isUp) => {
          const found = new Set([start]);
          for (const at of found)
            edges.forEach(
              ({ members, carries }, index) =>
                carries && isUp(index) && members.includes(at) && members.forEach((member) => found.add(member)),
            );
          return found;
        };
        for (const [serial, [act, index]] of acts.entries()) {
          const at = index % SIZE;
          if (act === 'hold' || act === 'set') {
            const controller = new AbortController();
            holders[at] ??= { controller, ...retain(buses[at], 'x', null, controller) };
          }
          if (act === 'set') {
            const now = Date.now();
            vi.setSystemTime(now + skews[at]);
            holders[at].set({ at, serial });
            vi.setSystemTime(now);
          }
          if (act === 'drop') holders[at] = void holders[at]?.controller.abort();
          if (act === 'toggle' && edges.length) toggle(index % edges.length);
          if (act === 'step') for (let step = 0; step < index; step++) await net.step(choose());
          if (act === 'wait') await net.pass(100, choose);
        }
        await net.pass(1000, choose);
        const frames = net.sent.length;
        await net.pass(1000, choose);
        expect(net.sent).toHaveLength(frames);
        holders.forEach((holder, at) => {
          if (!holder) return;
          const value = holder.get();
          for (const other of group(at, (index) => links[index]))
            if (holders[other]) expect(holders[other].get()).toEqual(value);
          if (value) expect([acts[value.serial][0], group(value.at, () => true).has(at)]).toEqual(['set', true]);
        });
        for (const each of links) each?.forEach(({ close }) => close());
      },
    ),
  );
});
