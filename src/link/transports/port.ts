// Worker, a worker's self, MessagePort and BroadcastChannel.

import { TAG, VERSION } from '../wire/protocol.js';
import { listenTo, type Adapter } from './transport.js';

export type Port = EventTarget & {
  postMessage(message: unknown, transfer?: object[]): void;
  start?(): void;
  close?(): void;
  terminate?(): void;
};

/** How long a worker that has thrown may take to speak: before it has ever spoken, and, if it can be replaced, after. */
const FIRST_WORD_MS = 800;
const NEXT_WORD_MS = 3000;

/** By name, because one from another frame is no instance of this frame's class. */
const isChannel = (value: object | null): boolean =>
  !!value && (value.constructor?.name === 'BroadcastChannel' || isChannel(Object.getPrototypeOf(value)));

export function portAdapter(port: Port, isOwned: boolean, shared?: EventTarget): Adapter {
  const isBroadcast = isChannel(port);
  let hasSpoken = false;
  return {
    isBroadcast,
    needsLocks: isBroadcast || !!port.start,
    post: (frame, moved) => port.postMessage(frame, moved),
    close: () => (port.terminate ? port.terminate() : port.close?.()),
    listen(receive, end, unreadable) {
      let silence: ReturnType<typeof setTimeout> | undefined;

      // Nothing tells that a browser's worker has died. One that has thrown is asked to speak, and is dead if it doesn't.
      function error({ message }: ErrorEvent): void {
        if (silence || (hasSpoken && !isOwned)) return;
        const cause = new Error(
          message ? `The worker threw, and doesn't answer: ${message}` : "The worker's script could not be loaded",
        );
        silence = setTimeout(end, hasSpoken ? NEXT_WORD_MS : message ? FIRST_WORD_MS : 0, cause);
        port.postMessage([TAG, VERSION, 0, 'hello']);
      }

      const stops = [
        listenTo<MessageEvent>(port, {
          message({ data }) {
            if (data?.[0] === TAG) {
              hasSpoken = true;
              if (silence) clearTimeout(silence);
              silence = undefined;
            }
            receive(data);
          },
          messageerror: unreadable,
          close: () => end(),
        }),
        // A worker's own `self` has error events too, but those are about this side.
        listenTo(shared ?? port, shared || port.terminate ? { error } : {}),
        () => clearTimeout(silence),
      ];
      port.start?.();
      return () => stops.forEach((stop) => stop());
    },
  };
}
