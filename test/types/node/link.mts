import { parentPort, Worker } from 'node:worker_threads';
import { Bus, link } from 'busbar';
import { acceptSocket, linkSocket } from 'busbar/socket';
import { WebSocket, WebSocketServer } from 'ws';

link(new Bus(), parentPort);
link(new Bus(), new Worker('./worker.js'));
// @ts-expect-error Busbar's types don't bring the DOM along
export const missing = typeof HTMLElement;

new WebSocketServer({ noServer: true }).on('connection', (socket) =>
  acceptSocket(new Bus(), socket, { peer: 'ada', maxCommands: 5 }),
);
linkSocket(new Bus(), async () => new WebSocket('ws://localhost'));
link(new Bus(), () => new Worker('./worker.js'), {
  concurrency: 1,
  terminateAfter: 1000,
  onStatus: (status) => status === 'open',
});
