// What one client costs a server that has many others, on sockets in memory. The lists are those of docs/socket.md.

import { Bus, retain } from 'busbar';
import { acceptSocket } from 'busbar/socket';
import { median } from './statistics.mjs';

const HANDLERS = 200;
const RETAINED_NAMES = 10_000;

/** Each task is timed in groups of this many, so that the crowd stays nearly the same size. */
const GROUP = 20;

/** A socket that only counts what it is sent. Its own bytes count as the client's. */
class Socket {
  readyState = 1;
  bufferedAmount = 0;
  sent = 0;
  listeners = {};
  send() {
    this.sent++;
  }
  close() {}
  addEventListener(type, listener) {
    this.listeners[type] = listener;
  }
  removeEventListener(type) {
    this.listeners[type] = undefined;
  }
  say(...fields) {
    this.listeners.message({ data: JSON.stringify(['busbar', 1, 7, ...fields]) });
  }
}

const nextTask = () => new Promise(setImmediate);

async function createServer() {
  const bus = new Bus();
  let count = 0;
  for (let index = 0; index < HANDLERS; index++) bus.handle(`order.command${index}`, () => 'done');
  for (let index = 0; index < RETAINED_NAMES; index++) retain(bus, `order.${index}`).set(index);
  await nextTask();

  /** Each client retains one value that all share, and the server doesn't. */
  function join() {
    const [socket, user] = [new Socket(), ++count];
    const lists = { incoming: ['order.*'], outgoing: ['stock.**', `user.${user}.*`] };
    const link = acceptSocket(bus, socket, { ...lists, peer: user, maxMessagesPerSecond: Infinity });
    socket.say('hello', false, null, Date.now() * 1000);
    socket.say('want', 'stock.tea', [0, 0], user, 0, true);
    socket.say('offer', 1, [], Date.now() * 1000, 1);
    return { socket, user, link };
  }
  return { bus, join, newName: () => `name${++count}` };
}

function answered({ socket }, action) {
  const before = socket.sent;
  action();
  if (socket.sent === before) throw new Error('The client was sent nothing');
}

const leave = ({ socket }) => socket.listeners.close({ code: 1000 });

/** `act` is timed. It gets a client of the crowd, or what `prepare` gives. `undo` gets what it returns. */
export const tasks = {
  'A join': ({ join }) => ({ act: join, undo: leave }),
  'A leave': ({ join }) => ({ prepare: join, act: leave }),
  'A command': () => ({
    act: (client) => answered(client, () => client.socket.say('call', 0, 1, 'order.command7', 0)),
  }),
  'An event to one user': ({ bus }) => ({
    act: (client) => answered(client, () => bus.trigger(`user.${client.user}.shipped`, 'tea')),
  }),
  'A request for a value that nobody holds': ({ newName }) => ({
    act(client) {
      const name = `stock.${newName()}`;
      answered(client, () => client.socket.say('want', name, [0, 0], 1, 0, true));
      return () => client.socket.say('unwant', name);
    },
    undo: (unwant) => unwant(),
  }),
  'A `retain` on the server': ({ bus, newName }) => ({
    prepare: () => new AbortController(),
    act: (controller) => retain(bus, `order.${newName()}`, 0, controller).ready.then(() => controller),
    undo: (controller) => controller.abort(),
  }),
  'For comparison: a `Map` from user to socket': (_, crowd) => {
    const sockets = new Map(crowd.map(({ user, socket }) => [`user.${user}`, socket]));
    return { act: ({ user }) => sockets.get(`user.${user}`).send() };
  },
};

async function timeOf({ prepare, act, undo }, crowd) {
  const times = [];
  let turn = 0;
  for (let round = 0; round < 10; round++) {
    let total = 0;
    for (let group = 0; group < 200; group++) {
      // A prime stride visits the whole crowd, in an order that no cache foresees.
      const given = Array.from({ length: GROUP }, prepare ?? (() => crowd[(++turn * 7919) % crowd.length]));
      const start = performance.now();
      const results = await Promise.all(given.map(act));
      total += performance.now() - start;
      if (undo) results.forEach(undo);
    }
    times.push((total * 1000) / (200 * GROUP));
    await nextTask();
  }
  return median(times.slice(5));
}

async function heapInUse() {
  await nextTask();
  globalThis.gc();
  globalThis.gc();
  return process.memoryUsage().heapUsed;
}

async function weigh({ join }, clients) {
  // The first visit compiles the code.
  Array.from({ length: 500 }, join).forEach(leave);
  const before = await heapInUse();
  const crowd = Array.from({ length: clients }, join);
  const each = ((await heapInUse()) - before) / clients;
  crowd.splice(0).forEach(leave);
  return { each, left: ((await heapInUse()) - before) / clients };
}

/** Microseconds for one `task` among that many clients, of which `busy` take turns. With no task, the bytes of one. */
export async function measure({ task, clients, busy = clients }) {
  const server = await createServer();
  if (!task) return weigh(server, clients);
  const crowd = Array.from({ length: clients }, server.join);
  return timeOf(tasks[task](server, crowd), crowd.slice(0, busy));
}
