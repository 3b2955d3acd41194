// Times a server of each kind, in Node on 127.0.0.1. Server and clients share a thread, so both sides' work counts,
// except in `serve`.

import { once } from 'node:events';
import { createServer } from 'node:http';
import { isMainThread, parentPort, Worker, workerData } from 'node:worker_threads';
import { Bus } from 'busbar';
import { acceptSocket, linkSocket } from 'busbar/socket';
import { Server } from 'socket.io';
import { io } from 'socket.io-client';
import { WebSocket, WebSocketServer } from 'ws';
import { timeOf } from './statistics.mjs';

const NEWS = { sku: 'tea', count: 7, price: 3.5 };

/** Each starts a server that doubles numbers, and gives `broadcast` and `join(url, hear)`, which gives `call`. */
export const servers = {
  Busbar(server, { batch }) {
    const bus = new Bus();
    bus.handle('double', (value) => value * 2);
    const options = { incoming: ['double'], outgoing: ['news'], maxMessagesPerSecond: Infinity, batch };
    new WebSocketServer({ server }).on('connection', (socket) => acceptSocket(bus, socket, options));
    async function join(url, hear) {
      const client = new Bus();
      client.on('news', hear);
      await linkSocket(client, () => new WebSocket(url), { outgoing: ['double'], incoming: ['news'] }).ready;
      return (value) => client.send('double', value);
    }
    return { join, broadcast: () => bus.trigger('news', NEWS) };
  },

  'raw ws'(server) {
    const answer = (socket, { id, value }) => socket.send(JSON.stringify({ id, value: value * 2 }));
    const { clients } = new WebSocketServer({ server }).on('connection', (socket) =>
      socket.on('message', (text) => answer(socket, JSON.parse(text))),
    );
    async function join(url, hear) {
      const [socket, pending] = [new WebSocket(url), new Map()];
      let count = 0;
      socket.on('message', (text) => {
        const { id, value } = JSON.parse(text);
        (pending.get(id) ?? hear)(value);
        pending.delete(id);
      });
      await once(socket, 'open');
      return (value) =>
        new Promise((resolve) => (pending.set(++count, resolve), socket.send(JSON.stringify({ id: count, value }))));
    }
    function broadcast() {
      const text = JSON.stringify({ value: NEWS });
      for (const socket of clients) socket.send(text);
    }
    return { join, broadcast };
  },

  'Socket.IO'(server) {
    const all = new Server(server, { transports: ['websocket'] });
    all.on('connection', (socket) => socket.on('double', (value, reply) => reply(value * 2)));
    async function join(url, hear) {
      const socket = io(url, { transports: ['websocket'], forceNew: true }).on('news', hear);
      await new Promise((resolve) => socket.once('connect', resolve));
      return (value) => socket.emitWithAck('double', value);
    }
    return { join, broadcast: () => all.emit('news', NEWS) };
  },
};

/** Connects `count` clients. `allHear(action)` resolves once each has heard `burst` events. */
async function connect(join, url, count, burst = 1) {
  let [unheard, done, call] = [];
  const hear = () => --unheard || done();
  for (let joined = 0; joined < count; joined++) call = await join(url, hear);
  const allHear = (action) => new Promise((resolve) => (([unheard, done] = [count * burst, resolve]), action()));
  return { call, allHear, joinOne: () => join(url, hear) };
}

/** The clients are in a worker, and only the time in which the server's thread is busy counts. */
async function serverTime(broadcast, job) {
  const worker = new Worker(new URL(import.meta.url), { workerData: job });
  await once(worker, 'message');
  const busy = () => performance.eventLoopUtilization().active;
  function sendBurst() {
    for (let count = 0; count < job.burst; count++) broadcast();
    return once(worker, 'message');
  }
  return timeOf(Math.ceil(10_000 / job.clients / job.burst) + 1, sendBurst, busy);
}

/** Microseconds for a `call`, for one more to `join`, or for each client of a `broadcast` or to `serve` one event. */
export async function measure({ library, task, clients, burst = 1 }) {
  const server = createServer();
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const [url, { join, broadcast }] = [
    `ws://127.0.0.1:${server.address().port}`,
    servers[library](server, { batch: burst > 1 }),
  ];
  if (task === 'serve') return (await serverTime(broadcast, { library, url, clients, burst })) / (clients * burst);
  const { call, allHear, joinOne } = await connect(join, url, clients);
  const tasks = {
    call: () =>
      timeOf(3000, async (value) => (await call(value)) === value * 2 || Promise.reject(new Error('A wrong answer'))),
    join: () => timeOf(5, joinOne),
    broadcast: async () => (await timeOf(10_000 / clients, () => allHear(broadcast))) / clients,
  };
  return tasks[task]();
}

if (!isMainThread) {
  const { library, url, clients, burst } = workerData;
  const { allHear } = await connect(servers[library](createServer(), {}).join, url, clients, burst);
  for (;;) await allHear(() => parentPort.postMessage('listening'));
}
