// What an event to a room of 10 costs a server, on real sockets. The clients are in another process, and only the
// time in which the server's thread is busy counts.

import { fork } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { fileURLToPath } from 'node:url';
import { Bus } from 'busbar';
import { acceptSocket, join, linkSocket } from 'busbar/socket';
import { Server } from 'socket.io';
import { io } from 'socket.io-client';
import { WebSocket, WebSocketServer } from 'ws';
import { timeOf } from './statistics.mjs';

const MEMBERS = 10;

/** The server sends to this many rooms, one event each, and then waits until all their members have heard. */
const ROOMS_AT_ONCE = 10;

const THIS_FILE = fileURLToPath(import.meta.url);

const SAID = { user: 'ada', text: 'Is there any tea left?' };

/** `serve` gives a function that sends to a room. `enter` connects one member. */
export const roomServers = {
  Busbar: {
    serve(server) {
      const bus = new Bus();
      const options = { rooms: { 'chat.*': () => true } };
      new WebSocketServer({ server }).on('connection', (socket) => acceptSocket(bus, socket, options));
      return (room) => bus.trigger(`${room}.said`, SAID);
    },
    enter(url, room, hear) {
      const bus = new Bus();
      bus.on(`${room}.said`, hear);
      const server = linkSocket(bus, () => new WebSocket(url), { incoming: ['chat.**'] });
      return join(server, room).ready;
    },
  },

  'Socket.IO': {
    serve(server) {
      const all = new Server(server, { transports: ['websocket'] });
      all.on('connection', (socket) => socket.on('join', (room, reply) => reply(socket.join(room))));
      return (room) => all.to(room).emit('said', SAID);
    },
    enter(url, room, hear) {
      const socket = io(url, { transports: ['websocket'], forceNew: true });
      return socket.on('said', hear).emitWithAck('join', room);
    },
  },
};

/** Microseconds for one event. All the rooms take turns. */
export async function measure({ library, clients }) {
  const server = createServer();
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const sendTo = roomServers[library].serve(server);
  const url = `ws://127.0.0.1:${server.address().port}`;
  const members = fork(THIS_FILE, [JSON.stringify({ library, url, clients })]);
  await once(members, 'message');
  let turn = 0;
  function sendRound() {
    // A prime stride visits every room, in an order that no cache foresees.
    for (let count = 0; count < ROOMS_AT_ONCE; count++) sendTo(`chat.${(++turn * 7919) % (clients / MEMBERS)}`);
    return once(members, 'message');
  }
  return (await timeOf(200, sendRound, () => performance.eventLoopUtilization().active)) / ROOMS_AT_ONCE;
}

if (process.argv[1] === THIS_FILE) {
  const { library, url, clients } = JSON.parse(process.argv[2]);
  process.on('disconnect', process.exit);
  let heard = 0;
  function hear() {
    heard++;
    if (heard % (ROOMS_AT_ONCE * MEMBERS) === 0) process.send('heard');
  }
  for (let room = 0; room < clients / MEMBERS; room++)
    await Promise.all(Array.from({ length: MEMBERS }, () => roomServers[library].enter(url, `chat.${room}`, hear)));
  process.send('listening');
}
