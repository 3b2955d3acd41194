import { beforeEach, describe, expect, test, vi } from 'vitest';
import { Bus, iterate, retain } from '../../src/index.js';
import { codeOf, createNetwork, heardBy } from '../support/network.js';
import { acceptSocket, hasDirect, join, link, needs } from '../support/pairing.js';
import { createServer, pass, sentBy } from '../support/server.js';
import { fakeSocket } from '../support/socket.js';
import { counter, drain, sleep, upTo } from '../support/streams.mjs';
import recorded from './frames-v1-rooms-0.3.json';

beforeEach(() => void vi.useFakeTimers());

const SPEAKER = { incoming: ['typing', 'say', 'pin', 'rows'] };
const slowly = (verdict) => () => sleep(1000).then(() => verdict);
const never = () => new Promise(() => {});

/** Its clients have nothing but their rooms and "open.*". `visits` has the context of each call of the rule. */
function serveRooms(rule = () => SPEAKER, options = {}) {
  const visits = [];
  const rooms = { 'chat.**': (room, context) => (visits.push({ room, ...context }), rule(room, context)) };
  const server = createServer({ outgoing: ['open.*'], incoming: ['open.*'], rooms, ...options });
  server.bus.handle('chat.42.say', (text) => `said ${text}`);
  return { ...server, visits, heard: heardBy(server.bus) };
}

async function connected(server, options?) {
  const client = server.connect(options);
  await pass();
  return Object.assign(client, { heard: heardBy(client.bus) });
}

async function member(server, options?) {
  const client = await connected(server);
  const room = join(client.link, 'chat.42', options);
  await pass();
  return Object.assign(client, { room });
}

describe('a member', () => {
  test('hears what is at and below the room, and nothing beside it', async () => {
    const server = serveRooms();
    const [ada, outsider] = [await member(server), await connected(server)];
    for (const name of ['chat.42', 'chat.42.said', 'chat.42.thread.7', 'chat.420', 'chat.4', 'chat'])
      server.bus.trigger(name);
    await pass();
    expect([ada.heard.flat(), outsider.heard]).toEqual([['chat.42', 'chat.42.said', 'chat.42.thread.7'], []]);
  });

  test('sends only what the rule lists, checked under its full name, and hears none of it back', async () => {
    const server = serveRooms(undefined, { peer: 'ada', validate: { 'chat.*.typing': (_, { peer }) => peer } });
    const [ada, bob] = [await member(server), await member(server)];
    for (const name of ['chat.42.typing', 'chat.42.said', 'chat.43.typing']) ada.bus.trigger(name, 'eve');
    await pass();
    expect([server.heard, bob.heard, ada.heard.length]).toEqual([[['chat.42.typing', 'ada']], server.heard, 3]);
  });

  test('that was let in with true can send nothing', async () => {
    const server = serveRooms(() => true);
    const { bus } = await member(server);
    bus.trigger('chat.42.typing');
    const outcome = codeOf(bus.send('chat.42.say'));
    await pass();
    expect([server.heard, await outcome]).toEqual([[], 'NO_HANDLER']);
  });

  test('keeps what its own lists or another room have, when it leaves a room that has the same', async () => {
    const server = serveRooms(() => ({ incoming: ['**'] }), { outgoing: ['chat.42.**'], incoming: ['chat.42.**'] });
    const ada = await member(server);
    ada.room.leave();
    ada.bus.trigger('chat.42.typing');
    await pass();
    server.bus.trigger('chat.42.said');
    await pass();
    expect([server.heard.flat(), ada.heard.flat()]).toEqual(Array(2).fill(['chat.42.typing', 'chat.42.said']));
  });

  test('is told of the commands of its rooms alone, also those that come later', async () => {
    const server = serveRooms(() => ({ incoming: ['say', 'admin.*'] }));
    for (const name of ['chat.43.say', 'chat.42.secret', 'chat.42.admin.ban']) server.bus.handle(name, () => {});
    const { far, room } = await member(server);
    const offered = () =>
      sentBy(far, 'offer')
        .at(-1)[5]
        .map(([name]) => name)
        .sort();
    expect(offered()).toEqual(['chat.42.admin.ban', 'chat.42.say']);
    server.bus.handle('chat.42.admin.mute', () => {});
    await pass();
    expect(offered()).toEqual(['chat.42.admin.ban', 'chat.42.admin.mute', 'chat.42.say']);
    room.leave();
    await pass();
    expect(offered()).toEqual([]);
  });

  test('goes on after `ready` before it hears what came in the same batch', async () => {
    async function announce() {
      await Promise.resolve().then();
      server.bus.trigger('chat.42.said');
    }
    const server = serveRooms(() => (void announce(), true), { batch: true });
    const { bus, link, far } = await connected(server);
    const heard = join(link, 'chat.42').ready.then(() => bus.next('chat.42.said'));
    await pass();
    expect([await heard, sentBy(far, 'batch').length]).toEqual([[], 1]);
  });
});

describe('a decision', () => {
  test('is made by the first key that matches', async () => {
    const server = createServer({ outgoing: [], rooms: { 'chat.staff': () => false, 'chat.*': () => true } });
    const { link } = await connected(server);
    const outcomes = ['chat.staff', 'chat.42', 'mail.42'].map((name) => join(link, name).ready.catch(String));
    await pass();
    expect(await Promise.all(outcomes)).toEqual([
      'BusError: The server denies this client the room "chat.staff"',
      undefined,
      'BusError: The server has no room "mail.42": no key of its rooms matches that',
    ]);
  });

  test.each([
    [() => undefined, undefined],
    [() => Promise.reject(new Error('The database is secret')), 'The database is secret'],
    [() => ({ id: 7 }), 'must give true, false, or an object that has only "incoming"'],
    [() => ({ incoming: 'typing' }), 'must give true'],
    [() => ({ incoming: [''] }), 'must give true'],
    [() => ({ incoming: [], outgoing: ['said'] }), 'must give true'],
    [(_, { leave }) => (leave(), true), undefined],
  ])('denies for anything but true or a list, and only the server hears why: %#', async (rule, reported) => {
    const [server, onLeave] = [serveRooms(rule), vi.fn()];
    const { room, heard } = await member(server, { onLeave });
    server.bus.trigger('chat.42.said');
    await pass();
    await expect(room.ready).rejects.toMatchObject({ code: 'DENIED', message: expect.not.stringContaining('secret') });
    expect(server.errors.map(String)).toEqual(reported ? [expect.stringContaining(reported)] : []);
    expect([heard, onLeave.mock.calls, server.visits[0].signal.aborted]).toEqual([[], [], true]);
  });

  test.each([
    [SPEAKER, 'said hello', ['chat.42.typing', 'open.note']],
    [false, 'NO_HANDLER', ['open.note']],
  ])('comes before all that follows the join: %o', async (verdict, outcome, heard) => {
    const server = serveRooms(slowly(verdict));
    const { bus, link } = await connected(server);
    join(link, 'chat.42');
    bus.trigger('chat.42.typing');
    const said = codeOf(bus.send('chat.42.say', 'hello'));
    bus.trigger('open.note');
    await pass(900);
    expect([server.heard, link.status]).toEqual([[], 'open']);
    await pass(200);
    expect([await said, server.heard.flat()]).toEqual([outcome, heard]);
  });

  test("comes before a worker's command too", async () => {
    needs('hubs', 'near');
    const [server, net, worker] = [serveRooms(slowly(SPEAKER)), createNetwork(), new Bus()];
    const page = await connected(server);
    net.connect(page.bus, worker);
    await net.settle();
    join(page.link, 'chat.42');
    await net.settle();
    const said = worker.send('chat.42.say', 'hello');
    await net.settle();
    await pass(1100);
    expect(await net.outcome(said)).toBe('said hello');
  });

  test('comes after what was triggered before the join, also inside a handler', async () => {
    const server = serveRooms(() => server.heard.length === 2);
    const { bus, link } = await connected(server);
    let room;
    bus.on('open.start', () => (bus.trigger('open.token'), (room = join(link, 'chat.42'))));
    bus.trigger('open.start');
    await pass();
    await expect(room.ready).resolves.toBeUndefined();
  });

  test.each(['leave', 'cut', 'close'])(
    'that is pending has its signal aborted by a %s, and its error ignored',
    async (end) => {
      const server = serveRooms((_, { signal }) => new Promise((_, reject) => (signal.onabort = reject)));
      const { room, cut, link, bus } = await member(server);
      bus.trigger('chat.42.typing');
      ({ leave: room.leave, cut, close: link.close })[end]();
      await pass(10);
      expect([server.visits[0].signal.reason.code, server.errors]).toEqual(['CLOSED', []]);
      if (end !== 'cut') await expect(room.ready).rejects.toMatchObject({ code: 'CLOSED' });
    },
  );

  test('that comes for a join which has been given up lets nobody in', async () => {
    const verdicts = [slowly(true), never];
    const [server, onJoin] = [serveRooms(() => verdicts.shift()()), vi.fn()];
    const { room, link, heard } = await member(server);
    room.leave();
    join(link, 'chat.42', { onJoin });
    await pass(2000);
    server.bus.trigger('chat.42.said');
    await pass();
    expect([heard, onJoin.mock.calls]).toEqual([[], []]);
  });

  test('that crosses a leave and a new join is not taken for the new one', async () => {
    const verdicts = [true, false];
    const { link } = await connected(serveRooms(() => verdicts.shift()));
    const first = join(link, 'chat.42');
    await pass(1);
    first.leave();
    const outcome = codeOf(join(link, 'chat.42').ready);
    await pass();
    expect(await outcome).toBe('DENIED');
  });
});

describe('after a reconnection', () => {
  test('the rooms are asked for again, before anything that waited', async () => {
    const [server, onJoin, onLeave] = [serveRooms(slowly(SPEAKER)), vi.fn(), vi.fn()];
    const { bus, cut } = await member(server, { onJoin, onLeave });
    await pass(1000);
    cut();
    bus.trigger('chat.42.typing');
    const said = bus.send('chat.42.say', 'again');
    await pass(3000);
    expect([await said, server.heard, onJoin.mock.calls, onLeave.mock.calls]).toEqual([
      'said again',
      [['chat.42.typing']],
      [[], []],
      [],
    ]);
    expect(server.visits.map(({ signal }) => signal.aborted)).toEqual([true, false]);
  });

  test('a denial goes to onLeave, and the room is not asked for a third time', async () => {
    const [server, onLeave] = [serveRooms(() => server.visits.length === 1), vi.fn()];
    const { cut } = await member(server, { onLeave });
    for (let count = 0; count < 2; count++) {
      cut();
      await pass(3000);
    }
    expect([onLeave.mock.calls, server.visits.length]).toMatchObject([[[{ code: 'DENIED' }]], 2]);
  });

  test.each([
    ['an event', (bus) => bus.trigger('chat.42.typing'), 2],
    ['a command', (bus) => bus.send('chat.42.say', 'bye'), 2],
    ['nothing of its own', (bus) => bus.trigger('open.note'), 1],
  ])('a room that was left meanwhile is entered only for what waited in it: %s', async (_, act, visits) => {
    const server = serveRooms();
    const { bus, cut, room } = await member(server);
    cut();
    const result = act(bus);
    room.leave();
    await pass(3000);
    expect([(await result) ? 1 : server.heard.length, server.visits.length]).toEqual([1, visits]);
    expect(server.visits.at(-1).signal.aborted).toBe(true);
  });

  test('a join outdates a leave that still waits', async () => {
    const server = serveRooms();
    const { bus, cut, room, link } = await member(server);
    cut();
    bus.trigger('chat.42.typing');
    room.leave();
    join(link, 'chat.42');
    await pass(3000);
    expect(server.visits.map(({ signal }) => signal.aborted)).toEqual([true, false]);
  });
});

describe('a membership', () => {
  test('lasts until its last join has ended, by leave or by a signal', async () => {
    const [server, controller, onJoin, onLeave] = [serveRooms(), new AbortController(), vi.fn(), vi.fn()];
    const { room, link } = await member(server);
    const second = join(link, 'chat.42', { signal: controller.signal, onJoin, onLeave });
    expect(onJoin).not.toHaveBeenCalled();
    await second.ready;
    for (let count = 0; count < 2; count++) room.leave();
    await pass();
    expect([server.visits.length, server.visits[0].signal.aborted, onJoin.mock.calls.length]).toEqual([1, false, 1]);
    controller.abort();
    await pass();
    expect([server.visits[0].signal.aborted, onLeave.mock.calls]).toEqual([true, []]);
  });

  test('that the server ends takes its events, values and streams with it, and lets its commands run on', async () => {
    const [server, onLeave, rows] = [serveRooms(), vi.fn(), counter()];
    server.bus.handle('chat.42.rows', rows.handler);
    server.bus.handle('open.rows', counter().handler);
    const pin = retain(server.bus, 'chat.42.pin', 'none');
    const { bus, heard } = await member(server, { onLeave });
    const held = retain(bus, 'chat.42.pin');
    const [inside, outside] = ['chat.42.rows', 'open.rows'].map((name) => iterate(bus, name, 100));
    await pass();
    server.bus.handle('chat.42.typing', () => (server.visits[0].leave(), sleep(10).then(() => 'bye')));
    await pass();
    const quit = bus.send('chat.42.typing');
    await pass();
    pin.set('secret');
    bus.trigger('chat.42.typing');
    const seen = [drain(inside), drain(outside)];
    await pass();
    expect([await quit, seen[0].end.code, seen[1].end, held.get()]).toEqual(['bye', 'DENIED', 'done', undefined]);
    expect([heard.length, server.heard.length, onLeave.mock.calls]).toMatchObject([1, 1, [[{ code: 'DENIED' }]]]);
  });

  test('that the client ends takes its streams with it', async () => {
    const server = serveRooms();
    server.bus.handle('chat.42.rows', counter().handler);
    const { bus, room } = await member(server);
    const rows = iterate(bus, 'chat.42.rows');
    room.leave();
    await pass();
    const seen = drain(rows);
    await pass();
    expect(seen.end.code).toBe('CLOSED');
  });

  test('ends with a final close, which goes to onLeave, unlike a close by the user', async () => {
    const [server, causes] = [serveRooms(), []];
    const clients = [];
    for (let count = 0; count < 2; count++)
      clients.push(await member(server, { onLeave: (cause) => causes.push(cause) }));
    clients[0].far.close(4001, 'Signed out');
    clients[1].link.close();
    await pass();
    expect(causes).toMatchObject([{ code: 'CLOSED', cause: { code: 4001 } }]);
    await expect(join(clients[1].link, 'chat.42').ready).rejects.toMatchObject({ code: 'CLOSED' });
  });

  test("gives what its callbacks throw to the link's onError, and still calls the others", async () => {
    const [server, onJoin] = [serveRooms(), vi.fn()];
    const { link, errors } = await connected(server);
    join(link, 'chat.42', { onJoin: () => JSON.parse('') });
    join(link, 'chat.42', { onJoin: () => Promise.reject('later') });
    join(link, 'chat.42', { onJoin });
    await pass();
    expect([errors, onJoin.mock.calls]).toEqual([[expect.any(SyntaxError), 'later'], [[]]]);
  });

  test("doesn't call the onLeave of a join that an earlier onLeave has ended", async () => {
    const [server, onLeave] = [serveRooms(), vi.fn()];
    const { link } = await member(server, { onLeave: () => second.leave() });
    const second = join(link, 'chat.42', { onLeave });
    await pass();
    server.visits[0].leave();
    await pass();
    expect(onLeave).not.toHaveBeenCalled();
  });
});

describe("a room's retained value", () => {
  beforeEach(() => needs('retained values'));

  test.each(['long before', 'just before', 'after'])('comes to a holder that was made %s the join', async (when) => {
    const server = serveRooms(slowly(true));
    retain(server.bus, 'chat.42.pin').set('tea');
    const { bus, link } = await connected(server);
    if (when !== 'after') retain(bus, 'chat.42.pin');
    if (when === 'long before') await pass(2000);
    join(link, 'chat.42');
    const pin = retain(bus, 'chat.42.pin');
    const atReady = pin.ready.then(pin.get);
    await pass(1100);
    expect(await atReady).toBe('tea');
  });

  test('is ready without a value after a denial', async () => {
    const server = serveRooms(slowly(false));
    retain(server.bus, 'chat.42.pin').set('tea');
    const pin = retain((await member(server)).bus, 'chat.42.pin', 'none');
    await pass(1100);
    expect(await pin.ready.then(pin.get)).toBe('none');
  });

  test('is ready when its holder is put out while the server searches', async () => {
    const server = serveRooms();
    const { close } = link(server.bus, createNetwork().pair()[0], { incoming: ['chat.**'] });
    const ready = vi.fn();
    retain((await member(server)).bus, 'chat.42.pin').ready.then(ready);
    await pass(2000);
    expect(ready).not.toHaveBeenCalled();
    server.visits[0].leave();
    await pass();
    expect(ready).toHaveBeenCalled();
    close();
  });

  test('is fetched from a member that had it before it joined, and from none that has left', async () => {
    const server = serveRooms();
    const ada = await connected(server);
    retain(ada.bus, 'chat.42.pin').set('tea');
    await pass(2000);
    const room = join(ada.link, 'chat.42');
    await pass(2000);
    const controller = new AbortController();
    const pin = retain((await member(server)).bus, 'chat.42.pin', 'none', controller);
    await pass(2000);
    expect(pin.get()).toBe('tea');
    room.leave();
    await pass();
    expect(sentBy(ada.far, 'unwant')).toHaveLength(1);
  });

  test('is no longer sent to a client whose holder has ended during a decision', async () => {
    const server = serveRooms(slowly(true), { outgoing: ['chat.**'] });
    const [{ bus, link, near }, controller] = [await connected(server), new AbortController()];
    retain(bus, 'chat.42.pin', 'none', controller);
    await pass();
    join(link, 'chat.42');
    controller.abort();
    await pass(2000);
    expect(sentBy(near, 'unwant')).toHaveLength(1);
  });

  test('catches up after a reconnection, both ways', async () => {
    const server = serveRooms(slowly(SPEAKER));
    const { bus, cut } = await member(server);
    const [theirs, ours] = [server.bus, bus].map((each) =>
      ['pin', 'topic'].map((name) => retain(each, `chat.42.${name}`)),
    );
    await pass(2000);
    cut();
    ours[0].set('pinned');
    theirs[1].set('news');
    await pass(4000);
    expect([...theirs, ...ours].map(({ get }) => get())).toEqual(['pinned', 'news', 'pinned', 'news']);
  });
});

describe('a limit is named', () => {
  test('for too many rooms, and a room that is left makes way', async () => {
    const { link } = await connected(serveRooms());
    const rooms = upTo(101).map((index) => join(link, `chat.${index}`));
    rooms[0].leave();
    const last = join(link, 'chat.last');
    await pass();
    await expect(rooms[100].ready).rejects.toThrow("this client has 100 rooms, which is the server's maxRooms");
    await expect(Promise.all([rooms[99].ready, last.ready])).resolves.toHaveLength(2);
  });

  test('for more rooms than the option allows, which counts the undecided ones too', async () => {
    const { link } = await member(serveRooms(never, { maxRooms: 1 }));
    const outcome = join(link, 'chat.43').ready.catch(String);
    await pass();
    expect(await outcome).toContain('maxRooms');
  });

  test('for a decision that never comes, and the commands that waited outlast it', async () => {
    const server = serveRooms(never);
    server.bus.handle('open.ask', () => 'answered');
    const { room, bus } = await member(server);
    const answer = bus.send('open.ask');
    await pass(20_000);
    await expect(room.ready).rejects.toMatchObject({ code: 'DENIED', message: expect.stringContaining('in 20000 ms') });
    expect([await answer, server.errors, server.visits[0].signal.aborted]).toMatchObject([
      'answered',
      [{ code: 'TIMEOUT' }],
      true,
    ]);
  });

  test('for too much that waits', async () => {
    const { bus } = await member(serveRooms(never));
    for (let count = 0; count < 10_000; count++) {
      bus.trigger('open.note');
      bus.send('open.ask', 0, { timeout: Infinity }).catch(() => {});
    }
    const message = "can't join the 10000 that wait for the server's decision on a room";
    expect(() => bus.trigger('open.note')).toThrow(message);
    await expect(bus.send('open.ask')).rejects.toThrow(message);
  });

  test('for too many abandoned decisions', async () => {
    const server = serveRooms(slowly(true));
    const { post, ofKind } = server.raw();
    for (let id = 1; id <= 1001; id++) post('join', 'chat.42', id);
    expect([server.visits.length, ofKind('decision')[0][6]]).toEqual([1000, expect.stringContaining('1000 abandoned')]);
    await pass(1000);
    post('join', 'chat.42', 1002);
    expect(server.visits).toHaveLength(1001);
  });

  test('for none of the joins that were decided before they were left', async () => {
    const server = serveRooms();
    const { post } = server.raw();
    for (let id = 1; id <= 1002; id++) {
      post('join', 'chat.42', id);
      await pass(0);
    }
    expect(server.visits).toHaveLength(1002);
  });

  test('for a name that is too long, and the client stays', async () => {
    const { link } = await connected(serveRooms());
    await expect(join(link, `chat.${'x'.repeat(300)}`).ready).rejects.toThrow("longer than the server's limit of 256");
    await pass();
    expect(link.status).toBe('open');
  });
});

describe('a stranger', () => {
  test.each(['chat.*', 'chat.**', 'chat.*.x'])("can't join %s", async (name) => {
    const server = serveRooms();
    const { post, ofKind } = server.raw();
    post('join', name, 1);
    await pass();
    server.bus.trigger('chat.42.x');
    expect([server.visits, ofKind('event'), typeof ofKind('decision')[0][6]]).toEqual([[], [], 'string']);
  });

  test('gains nothing by not waiting for the decision, or by making its own', async () => {
    const server = serveRooms(never);
    const { post } = server.raw();
    post('join', 'chat.42', 1);
    post('decision', 'chat.42', 1);
    post('event', 'chat.42.typing', [], [5], 1);
    await pass();
    expect(server.heard).toEqual([]);
  });

  test.each([[['join', '', 1]], [['join', 'chat.42']], [['leave', 7]]])('is closed for %j', (frame) => {
    const { post, socket } = serveRooms().raw();
    post(...frame);
    expect(socket.reason).toBe('A frame is malformed');
  });
});

test('bad arguments get an error that names the cause', async () => {
  const { link, bus, near } = await connected(serveRooms());
  const accept = (rooms) => () => acceptSocket(new Bus(), fakeSocket(), { rooms });
  if (hasDirect) expect(() => join(bus, 'chat.42')).toThrow('the link that linkSocket of "busbar/direct" has returned');
  else expect(() => join(bus, 'chat.42')).toThrow('the link that linkSocket or shareSocket has returned');
  expect(() => join(link, 'chat.*')).toThrow('the name of a room, and no pattern, got "chat.*"');
  expect(() => join(link, 42)).toThrow('non-empty string');
  expect(() => join(link, 'chat.42', { onJoin: 'fetch' })).toThrow('onJoin');
  expect(() => join(link, 'chat.42', () => {})).toThrow('the options to be an object');
  expect(accept(['chat.*'])).toThrow('rooms to be an object');
  expect(accept({ 'chat.*': true })).toThrow('the rule of the room "chat.*" to be a function');
  await expect(join(link, 'chat.42', { signal: AbortSignal.abort() }).ready).rejects.toMatchObject({ code: 'CLOSED' });
  expect(sentBy(near, 'join')).toEqual([]);
});

// Every later release must go on reading frames-v1-rooms-0.3.json: add files beside it, and never edit it.
describe('the recorded frames of rooms', () => {
  test('are read and written by a server', async () => {
    const server = serveRooms();
    const { socket, ofKind } = server.raw();
    for (const end of [() => server.visits[0].leave(), () => socket.say(JSON.stringify(recorded.leave))]) {
      socket.say(JSON.stringify(recorded.join));
      await pass();
      end();
    }
    expect(ofKind('decision')).toEqual([recorded.admission, recorded.refusal, recorded.admission]);
    expect(server.visits[1].signal.aborted).toBe(true);
  });

  test('are read and written by a client', async () => {
    const [onJoin, onLeave] = [vi.fn(), vi.fn()];
    const { near, far, link } = await member(serveRooms(never), { onJoin, onLeave });
    const [[, , self, , , joinId]] = sentBy(near, 'join');
    const withIds = (frame) => frame.map((item) => ({ 4001: self, 9001: joinId })[item] ?? item);
    for (const frame of [recorded.admission, recorded.refusal]) far.send(JSON.stringify(withIds(frame)));
    await pass();
    join(link, 'chat.42').leave();
    expect([onJoin.mock.calls, onLeave.mock.calls[0][0].message]).toEqual([[[]], recorded.refusal.at(-1)]);
    expect([sentBy(near, 'join')[0], ...sentBy(near, 'leave')]).toEqual([recorded.join, recorded.leave].map(withIds));
  });
});
