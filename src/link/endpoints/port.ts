// Worker, a worker's self, MessagePort and BroadcastChannel.

import { listenTo, type Channel } from './channel.js';

export type Port = EventTarget & { postMessage(message: unknown, transfer?: Transferable[]): void; start?(): void };

export const portChannel = (port: Port): Channel => ({
  // By name, because one from another frame is no instance of this frame's class.
  isBroadcast: port.constructor.name === 'BroadcastChannel',
  post: (frame, moved) => port.postMessage(frame, moved),
  listen(receive, fail) {
    const stop = listenTo<MessageEvent>(port, { message: (event) => receive(event.data), messageerror: fail });
    port.start?.();
    return stop;
  },
});
