/* global ALL, bus, log, outcome, price, statuses -- set in the client */
// What a client of a socket goes through, the same in Node and in each browser.
// `client()` gives a realm with `run` and `expect`, and with the globals of link-peer.js and the two libraries.

import { expect } from 'playwright/test';

function join(url) {
  const make = globalThis.makeSocket ? () => globalThis.makeSocket(url) : url;
  globalThis.statuses = [];
  // To a direct link, the write of a retained value is a plain event.
  globalThis.price = Busbar.retain?.(bus, 'price', 0) ?? {
    get: () => Number(log.findLast((line) => line.startsWith('price'))?.split(' ')[1]),
    set: (value) => bus.trigger('price', value),
  };
  globalThis.linked = BusbarSocket.linkSocket(bus, make, {
    ...ALL,
    onStatus: (status) => statuses.push(status),
    onError: (error) => statuses.push(error.message),
  });
  return globalThis.linked.ready;
}

/** A direct link fetches no value, so the server writes its price again once the client is there. */
async function repeatPrice(server, realm) {
  await realm.expect(() => statuses.at(-1)).toBe('open');
  server.bus.trigger('price', server.price.get());
  await realm.expect(() => price.get()).toBe(server.price.get());
}

const OUTAGES = {
  'is restarted': async (server, serve) => (await server.stop(), serve()),
  'is cut off': (server) => (server.proxy.cut(), server),
  'falls silent': (server) => (server.proxy.silence(), server),
};

export function describeSocketClient(test) {
  test('events, commands, progress, abort, errors and retained values cross a socket', async ({
    client,
    serve,
    near,
  }) => {
    const [server, realm] = [await serve(), await client()];
    server.price.set(4);
    await realm.run(join, `${server.url}/?user=ada`);
    if (near === 'direct') await repeatPrice(server, realm);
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
      near,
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
      if (near === 'direct') await repeatPrice(next, realm);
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

  test('a room lets its member speak and hear, is entered again after a cut, and can be denied and left', async ({
    client,
    serve,
  }) => {
    const members = [];
    const admit = (room, { signal }) => room === 'chat.42' && (members.push(signal), { incoming: ['typing'] });
    const [server, realm] = [await serve({ outgoing: [], incoming: [], rooms: { 'chat.*': admit } }), await client()];
    server.bus.on('chat.*.typing', () =>
      ['chat.7', 'chat.42'].forEach((room) => server.bus.trigger(`${room}.said`, members.length)),
    );
    await realm.run(join, server.proxy.url);
    const denial = await realm.run(() => {
      globalThis.room = BusbarSocket.join(globalThis.linked, 'chat.42', {
        onJoin: () => bus.trigger('chat.42.typing'),
      });
      return outcome(BusbarSocket.join(globalThis.linked, 'chat.7').ready);
    });
    expect(denial).toBe('DENIED');
    const said = () => log.filter((line) => line.includes('said'));
    await realm.expect(said).toEqual(['chat.42.said 1']);
    server.proxy.cut();
    await realm.expect(said).toEqual(['chat.42.said 1', 'chat.42.said 2']);
    await realm.run(() => globalThis.room.leave());
    await expect.poll(() => members.map(({ aborted }) => aborted)).toEqual([true, true]);
  });

  test('a close with a code from 4000 on is final, and says why', async ({ client, serve }) => {
    const [server, realm] = [await serve(), await client()];
    await realm.run(join, server.url);
    for (const socket of server.sockets) socket.close(4001, 'Signed out');
    await realm.expect(() => statuses).toEqual(['open', 'closed', 'The socket closed with code 4001: Signed out']);
  });
}
