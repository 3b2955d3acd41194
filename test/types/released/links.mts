import { parentPort, Worker as NodeWorker } from 'node:worker_threads';
import { wsconnect } from '@nats-io/nats-core';
import { Bus, Emitter, link } from 'busbar';
import { linkNats } from 'busbar/nats';
import { same } from '../same.mjs';

const bus = new Bus<{ 'image.resize': (file: Blob) => Blob }>();
const options = { outgoing: ['image.*'], incoming: ['log.**'] };

for (const endpoint of [
  new Worker('w.js'),
  new SharedWorker('w.js'),
  new BroadcastChannel('c'),
  new MessageChannel().port1,
  self,
]) {
  same<Promise<void>>()(link(bus, endpoint, options).ready);
}
link(bus, document.createElement('iframe').contentWindow, { origin: 'https://example.com' }).close();
link(bus, new NodeWorker('./w.js'), { transfer: (name, [image]) => [image.buffer] });
link(bus, parentPort);
linkNats(bus, await wsconnect(), { ...options, prefix: 'shop' }).close();

// @ts-expect-error an Emitter can't be linked
link(new Emitter(), self);
// @ts-expect-error a URL is no endpoint
link(bus, 'worker.js');
// @ts-expect-error patterns come in an array
link(bus, self, { outgoing: 'image.*' });
// @ts-expect-error options are no connection
linkNats(bus, { servers: 'ws://localhost' });
