// Lets clients come, work and go, and prints by how much the last thousand grew the heap, and which timers are left.
// Its argument is the clients' kind of link.

import { Bus, retain } from 'busbar';
import { WebSocket } from 'ws';
import { ALL, startServer } from './socket-server.mjs';

const isDirect = process.argv[2] === 'direct';
const { linkSocket } = await import(isDirect ? 'busbar/direct' : 'busbar/socket');
const server = await startServer();

async function visit() {
  const bus = new Bus();
  const { close } = linkSocket(bus, () => new WebSocket(server.url), ALL);
  if (!isDirect) retain(bus, 'price').set(1);
  await new Promise((onProgress) => bus.send('stall', 0, { onProgress }).catch(() => {}));
  close();
}

async function heapAfter(visits) {
  for (let done = 0; done < visits; done += 50) await Promise.all(Array.from({ length: 50 }, visit));
  while (server.sockets.size) await new Promise((resolve) => setTimeout(resolve, 50));
  await new Promise((resolve) => setTimeout(resolve, 200));
  server.log.length = server.closes.length = 0;
  globalThis.gc();
  globalThis.gc();
  return process.memoryUsage().heapUsed;
}

const before = await heapAfter(1000);
const grown = (await heapAfter(1000)) - before;
await new Promise(setImmediate);
console.log(JSON.stringify({ grown, handles: process.getActiveResourcesInfo().filter((kind) => kind === 'Timeout') }));
await server.stop();
