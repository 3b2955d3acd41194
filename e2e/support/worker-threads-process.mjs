// Talks with a worker thread, closes its links, and has nothing else to keep it running.
// Its arguments say what the process and the worker import.

import { isMainThread, parentPort, Worker } from 'node:worker_threads';

const [near, far] = process.argv.slice(2);
const { Bus, link } = await import(isMainThread ? near : far);
const bus = new Bus();
const ALL = { outgoing: ['**'], incoming: ['**'] };

if (isMainThread) {
  const worker = link(bus, new Worker(new URL(import.meta.url), { argv: [near, far] }), ALL);
  const unanswered = link(bus, new MessageChannel().port1, { outgoing: ['never'] });
  const waiting = bus.send('never').catch((error) => error.code);
  const heard = bus.next('started');
  const result = await bus.send('double', 21);
  bus.trigger('leave');
  worker.close();
  unanswered.close();
  console.log(JSON.stringify([await heard, result, await waiting]));
} else {
  const { close } = link(bus, parentPort, ALL);
  bus.handle('double', (value) => value * 2);
  bus.on('leave', close);
  bus.trigger('started', 'worker');
}
