/* global ALL, bus, log, outcome, price, statuses -- set in the client */
// What a client of a socket goes through, the same in Node and in each browser.
// `client()` gives a realm with `run` and `expect`, and with the globals of link-peer.js and the two libraries.

import { expect } from 'playwright/test';

function join(url) {
  const make = globalThis.makeSocket ? () => globalThis.makeSocket(url) : url;
  globalThis.statuses = [];
  globalThis.price = Busbar.retain(bus, 'price', 0);
  globalThis.linked = BusbarSocket.linkSocket(bus, make, {
    ...ALL,
    onStatus: (status) => statuses.push(status),
    onError: (error) => statuses.push(error.message),
  });
  return globalThis.linked.ready;
}

const OUTAGES = {
  'is restarted': async (server, serve) => (await server.stop(), serve()),
  'is cut off': (server) => (server.proxy.cut(), server),
  'falls silent': (server) => (server.proxy.silence(), server),
};

export function describeSocketClient(test) {
  test('events, commands, progress, abort, errors and retained values cross a socket', async ({ client, serve }) => {
    const [server, realm] = [await serve(), await client()];
    server.price.set(4);
    await realm.run(join, `${server.url}/?user=ada`);
    const seen = await realm.run(async () => {
      const controller = new AbortController();
      bus.trigger('note', 'hello');
      const aborted = await bus
        .send('stall', 0, { signal: controller.signal, onProgress: (value) => controller.abort(value) })
        .catch((reason) => reason);
      const error = await bus.send('fail').catch((error) => error);
      bus.handle('client.work', () => 'never');
      return [
        aborted,
        error.name,
        error.code,
        JSON.stringify([error, error.cause, error.stack]).match(/secret|socket-server/),
        await bus.send('who'),
        price.get(),
      ];
    });
    expect([seen, server.log]).toEqual([
      ['started', 'RangeError', 'E_FAR', null, 'ada', 4],
      ['hello', 'stalling', 'aborted started'],
    ]);
    await expect(server.bus.send('client.work')).rejects.toMatchObject({ code: 'NO_HANDLER' });
    server.bus.trigger('news', 1);
    await realm.expect(() => log).toEqual(['price 4', 'note hello', 'news 1']);
    await realm.run(() => price.set(5));
    await expect.poll(server.price.get).toBe(5);
  });

  for (const [what, breakDown] of Object.entries(OUTAGES)) {
    test(`when the server ${what}, a command settles and runs once, events wait, and values catch up`, async ({
      client,
      serve,
    }) => {
      const [first, realm] = [await serve({ heartbeat: 500 }), await client()];
      await realm.run(join, first.proxy.url);
      await realm.run(
        () =>
          new Promise(
            (onProgress) => (globalThis.stalled = outcome(bus.send('stall', 0, { onProgress, timeout: 15_000 }))),
          ),
      );
      first.proxy.target = undefined;
      const next = await breakDown(first, serve);
      expect(await realm.run(() => globalThis.stalled)).toBe('CLOSED');
      await expect.poll(() => first.log).toEqual(['stalling', 'aborted CLOSED']);
      await realm.run(() => [1, 2, 3].forEach((number) => bus.trigger('note', number)));
      next.price.set(9);
      first.proxy.target = next.port;
      await realm.expect(() => [price.get(), statuses]).toEqual([9, ['open', 'waiting', 'open']]);
      await expect.poll(() => next.log).toEqual([...(next === first ? ['stalling', 'aborted CLOSED'] : []), 1, 2, 3]);
    });
  }

  test('batches and a long value arrive in order, and what the server refuses is named', async ({ client, serve }) => {
    const validate = { who: (value) => JSON.parse(value) };
    const [server, realm] = [await serve({ batch: true, maxPayload: 1_048_576, validate }), await client()];
    await realm.run(join, server.url);
    for (const value of [1, 2, '😀'.repeat(50_000), 3]) server.bus.trigger('news', value);
    await realm.expect(() => log.map((line) => line.length)).toEqual([6, 6, 100_005, 6]);
    const refusals = await realm.run(async () => {
      const errors = await Promise.all(
        ['{', 'x'.repeat(1_100_000)].map((text) => bus.send('who', text).catch((error) => error)),
      );
      return [errors[0].code, errors[0].issues.length, errors[1].message, statuses];
    });
    expect(refusals).toEqual([
      'INVALID',
      1,
      expect.stringMatching(/^"who" can't be sent.* at most 1048576$/),
      ['open'],
    ]);
  });

  test('a close with a code from 4000 on is final, and says why', async ({ client, serve }) => {
    const [server, realm] = [await serve(), await client()];
    await realm.run(join, server.url);
    for (const socket of server.sockets) socket.close(4001, 'Signed out');
    await realm.expect(() => statuses).toEqual(['open', 'closed', 'The socket closed with code 4001: Signed out']);
  });
}
