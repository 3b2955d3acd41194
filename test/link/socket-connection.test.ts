// A client's connection under strain: large values, slow lines, retries, and many commands that have waited.

import { beforeEach, describe, expect, test, vi } from 'vitest';
import { z } from 'zod';
import { linkSocket as fullLinkSocket } from '../../src/entries/socket.js';
import { Bus, retain } from '../../src/index.js';
import { shapeOf } from '../support/frames.js';
import { ALL, codeOf, heardBy } from '../support/network.js';
import { isHeavy, linkSocket, needs } from '../support/pairing.js';
import { createServer, pass, sentBy } from '../support/server.js';
import { fakeSocket } from '../support/socket.js';
import recorded from './frames-v1-socket-0.3.json';

beforeEach(() => void vi.useFakeTimers());

const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));
const nested = (depth) => (depth ? [nested(depth - 1)] : '[[{\\"[');

describe("a value that passes the server's limits", () => {
  test.each([
    ['x'.repeat(1_100_000), 'the server takes at most 1048576'],
    ['€'.repeat(400_000), 'the server takes at most 1048576'],
    [nested(100), "deeper than the server's limit of 100"],
  ])('is refused by name, whether it has waited or not, and the client stays: %#', async (value, reason) => {
    const server = createServer();
    const [heard, { bus, errors, statuses }] = [heardBy(server.bus), server.connect()];
    server.bus.handle('save', () => 'saved');
    const message = (name) => expect.stringMatching(new RegExp(`^"${name}" can't be sent.*${reason}`));
    bus.trigger('early', value);
    await pass();
    expect(() => bus.trigger('late', value)).toThrow(reason);
    await expect(bus.send('save', value)).rejects.toMatchObject({ message: message('save') });
    bus.trigger('deep enough', nested(98));
    await pass();
    expect([errors, statuses, heard]).toMatchObject([
      [{ message: message('early') }],
      ['open'],
      [['deep enough', nested(98)]],
    ]);
  });

  test('is left out of an abort, which still reaches the handler', async () => {
    const [server, controller, signals] = [createServer({ maxFrameSize: 400 }), new AbortController(), []];
    server.bus.handle('wait', (_, { signal }) => new Promise(() => signals.push(signal)));
    void codeOf(server.connect().bus.send('wait', 0, controller));
    await pass();
    controller.abort(new Error('x'.repeat(3000)));
    await pass();
    expect(signals[0].reason.message).toContain('the server takes at most 400');
  });

  test('is one whose name is too long, and its holder is ready all the same', async () => {
    needs('retained values');
    const { bus, statuses } = createServer({ maxNameLength: 5 }).connect();
    const { ready, set } = retain(bus, 'too.long');
    await pass();
    await ready;
    expect(() => set(1)).toThrow("longer than the server's limit of 5");
    await pass();
    expect(statuses).toEqual(['open']);
  });

  test('is not sent again and again if it is retained', async () => {
    needs('retained values');
    const [server, bus] = [createServer(), new Bus()];
    retain(server.bus, 'doc');
    retain(bus, 'doc').set('x'.repeat(1_100_000));
    const { errors, sockets } = server.connect({ bus });
    await pass(60_000);
    expect([sockets.length, errors.map(String)]).toEqual([1, [expect.stringContaining('"doc" can\'t be sent')]]);
  });

  test('closes the socket only once if maxPayload is the lower limit, and onError hears of that', async () => {
    needs('retained values');
    const [server, bus] = [createServer(), new Bus()];
    retain(server.bus, 'doc');
    retain(bus, 'doc').set('x'.repeat(100_000));
    const { errors, statuses } = server.connect({ bus, line: { maxPayload: 50_000 } });
    await pass(60_000);
    expect([statuses, errors]).toMatchObject([
      ['open', 'waiting', 'open'],
      [
        { code: 1009, message: expect.stringContaining('"doc"') },
        { message: expect.stringContaining("can't be sent") },
      ],
    ]);
  });
});

describe('at 20 kB a second', () => {
  const LOADS = { 'one value': ['x'.repeat(900_000)], 'many events': times(900, () => 'x'.repeat(1000)) };

  describe.each(Object.keys(LOADS))('900 kB in %s', (load) => {
    test.each(['down', 'down at once', 'down in batches', 'up'])('arrives, and nobody is dropped: %s', async (way) => {
      const server = createServer({ batch: way === 'down in batches' });
      const client = server.connect({ line: { bytesPerSecond: 20_000 } });
      const [from, to] = way === 'up' ? [client, server] : [server, client];
      const heard = heardBy(to.bus);
      if (way !== 'down at once') await pass(9000);
      for (const value of LOADS[load]) from.bus.trigger('load', value);
      await pass(90_000);
      expect([heard.length, client.sockets.length, client.statuses]).toEqual([LOADS[load].length, 1, ['open']]);
    });
  });

  test('a line that dies in the middle of a value is noticed on both sides within three heartbeats', async () => {
    const server = createServer();
    const { line, accepted, statuses } = server.connect({ line: { bytesPerSecond: 20_000 } });
    await pass(1000);
    server.bus.trigger('load', LOADS['one value'][0]);
    await pass(5000);
    line.isDead = true;
    await pass(30_000);
    expect([accepted.status, statuses]).toEqual(['closed', ['open', 'waiting']]);
  });
});

test('a result is seen before an event that comes in the same task', async () => {
  const [bus, socket, log] = [new Bus(), fakeSocket(), []];
  const { close } = linkSocket(bus, () => socket, ALL);
  const say = (...body) => socket.say(JSON.stringify(['busbar', 1, 1, ...body]));
  await pass(0);
  say('offer', 1, [['load', 0]]);
  bus.on('changed', () => log.push('changed'));
  void bus.send('load').then((result) => log.push(result));
  say('result', 0, 1, 'loaded');
  say('event', 'changed', [], [1], 1);
  await pass(0);
  close();
  expect(log).toEqual(['loaded', 'changed']);
});

test("a change of the client's handlers costs no frame", async () => {
  const { bus, near } = createServer().connect();
  await pass();
  const before = near.texts.length;
  bus.handle('work', () => {});
  await pass();
  expect(near.texts.length).toBe(before);
});

describe('retries', () => {
  test("a full link tells onError which method its function's socket lacks", async () => {
    const onError = vi.fn();
    const { close } = fullLinkSocket(new Bus(), () => ({ ...fakeSocket(), close: undefined }), { onError });
    await pass(0);
    close();
    expect(onError.mock.calls).toMatchObject([[{ message: expect.stringContaining('The socket has no close()') }]]);
  });

  test('a function that gives no socket in 30 seconds is called again, and its late socket is closed', async () => {
    const [late, onError] = [fakeSocket(), vi.fn()];
    const slow = () => new Promise((resolve) => setTimeout(resolve, 40_000, late));
    const make = vi.fn().mockImplementationOnce(slow).mockImplementation(fakeSocket);
    const { close } = linkSocket(new Bus(), make, { onError });
    await pass(31_000);
    expect([make.mock.calls.length, String(onError.mock.calls)]).toEqual([
      2,
      'Error: The socket function gave no socket in 30000 ms',
    ]);
    await pass(10_000);
    close();
    expect([late.code, vi.getTimerCount()]).toEqual([1000, 0]);
  });

  test('an error that no close follows is followed by a retry, and a close right behind an error keeps its code', async () => {
    const make = vi.fn(fakeSocket);
    const started = linkSocket(new Bus(), make, { onError() {} });
    await pass(0);
    make.mock.results[0].value.fail();
    await pass(300);
    make.mock.results[1].value.fail();
    make.mock.results[1].value.hangUp(4001);
    expect([started.status, vi.getTimerCount()]).toEqual(['closed', 0]);
  });

  test('the clients of a server that restarts come back over more than a second', async () => {
    const server = createServer();
    const clients = times(200, () => server.connect());
    await pass(2000);
    for (const { cut } of clients) cut();
    const back = [];
    for (let step = 0; step < 4; step++) {
      await pass(410);
      back.push(clients.filter(({ sockets }) => sockets.length === 2).length);
    }
    expect([back[0] < 80, back[2] < 190, back[3]]).toEqual([true, true, 200]);
  });
});

describe('commands that have waited', () => {
  function slowServer(options?) {
    const [server, log] = [createServer(options), []];
    server.bus.handle('save', (job) => (log.push(job), new Promise((resolve) => setTimeout(resolve, 100, 'saved'))));
    return { ...server.connect(), log };
  }

  test('all run, in order, and one that is sent meanwhile goes behind them', async () => {
    isHeavy('direct-full');
    const { bus, log } = slowServer();
    const outcomes = times(1500, (job) => codeOf(bus.send('save', job)));
    await pass(50);
    outcomes.push(codeOf(bus.send('save', 1500)));
    await pass(500);
    expect([new Set(await Promise.all(outcomes)), log]).toEqual([new Set(['saved']), times(1501, (job) => job)]);
  });

  test('go on waiting if the connection drops, and take the place of one that is aborted', async () => {
    const [{ bus, cut }, controller] = [slowServer({ maxCommands: 1 }), new AbortController()];
    const outcomes = times(3, (job) => codeOf(bus.send('save', job, job === 0 ? controller : {})));
    await pass(20);
    controller.abort('enough');
    await pass(20);
    cut();
    await pass(3000);
    expect(await Promise.all(outcomes)).toEqual(['enough', 'CLOSED', 'saved']);
  });

  test('once they have left, a command past the limit is refused', async () => {
    needs('refusal past maxCommands');
    const { bus } = slowServer({ maxCommands: 2 });
    const sendThree = () => Promise.all(times(3, (job) => codeOf(bus.send('save', job))));
    const early = sendThree();
    await pass(500);
    const late = sendThree();
    await pass(500);
    expect([await early, await late]).toEqual([Array(3).fill('saved'), ['saved', 'saved', 'OVERFLOW']]);
  });
});

describe('the recorded frames', () => {
  test('are read', async () => {
    const [bus, socket] = [new Bus(), fakeSocket()];
    const [heard, { close }] = [heardBy(bus), linkSocket(bus, () => socket, ALL)];
    await pass(0);
    for (const key of ['terms', 'batch', 'firstPiece', 'lastPiece']) socket.say(JSON.stringify(recorded[key]));
    expect(heard.map(([, value]) => value)).toEqual([1, 2, 3]);
    close();
    const client = createServer().raw({ isGreeted: false });
    for (const key of ['clock', 'has', 'longBeat', 'hasNoMore']) client.socket.say(JSON.stringify(recorded[key]));
    client.post('offer', 1, []);
    expect(client.socket.sent.map((frame) => frame[3])).toEqual(['beat', 'hello', 'offer', 'want', 'unwant']);
  });

  test('are written alike', async () => {
    needs('retained values');
    const validate = { 'stock.count': z.object({ sku: z.string().min(9, 'Too short') }) };
    const [server, controller] = [
      createServer({ batch: true, maxCommands: Infinity, validate }),
      new AbortController(),
    ];
    const { bus, near, far } = server.connect();
    server.bus.handle('stock.count', () => 1);
    retain(bus, 'cart.items', [], controller);
    await pass();
    controller.abort();
    bus.trigger('long', 'x'.repeat(20_000));
    await pass();
    void codeOf(bus.send('stock.count', { sku: 'tea' }));
    await pass();
    for (const value of [1, 2]) server.bus.trigger('news', value);
    await pass();
    const written = [...near.texts, ...far.texts].map((text) => shapeOf(JSON.parse(text)));
    for (const key of ['terms', 'clock', 'has', 'hasNoMore', 'longBeat', 'batch', 'invalid'])
      expect(written).toContain(shapeOf(recorded[key]));
    server.bus.trigger('long', 'x'.repeat(20_000));
    expect(sentBy(far, 'piece').map((frame) => frame.with(4, ''))).toEqual(
      [recorded.firstPiece, recorded.lastPiece].map((frame) => frame.with(4, '')),
    );
  });
});
