// The adapter for a Worker, a worker's `self`, a MessagePort and a BroadcastChannel.

import { frameOf, isFrame } from '../wire/frames.js';
import { ANYONE } from '../wire/protocol.js';
import { listenTo, type Adapter } from './transport.js';

export type Port = EventTarget & {
  postMessage(message: unknown, transfer?: object[]): void;
  start?(): void;
  close?(): void;
  terminate?(): void;
};

export interface PortOptions {
  isOwned: boolean;
  /** The SharedWorker that the port belongs to. Error events are fired on the SharedWorker, and not on its port. */
  sharedWorker?: EventTarget;
}

/**
 * How long a worker has to send a frame after it has thrown, if it has never sent one before. Such a worker may still
 * be loading what it needs.
 */
const FIRST_WORD_MS = 5000;

/**
 * How long a worker has to send a frame after it has thrown, if it has sent one before. This applies only to a worker
 * that the link owns. Any other worker can't be replaced, so it is left alone.
 */
const NEXT_WORD_MS = 3000;

/**
 * Recognises a BroadcastChannel by the name of its class, because a channel from another frame is not an instance of
 * this frame's class.
 */
const isChannel = (value: object | null): boolean =>
  !!value && (value.constructor?.name === 'BroadcastChannel' || isChannel(Object.getPrototypeOf(value)));

function whenHiddenOf(port: Port): Adapter['whenHidden'] {
  if (isChannel(port)) return 'close';
  // A dedicated worker is frozen with its page. What is behind a port, such as a service worker, may end meanwhile.
  return port.start ? 'check' : undefined;
}

export function portAdapter(port: Port, { isOwned, sharedWorker }: PortOptions): Adapter {
  const isBroadcast = isChannel(port);
  // A worker's own `self` has error events too, but those are about this side.
  const worker = sharedWorker ?? (port.terminate ? port : undefined);
  let hasSpoken = false;
  return {
    isBroadcast,
    needsLocks: isBroadcast || !!port.start,
    whenHidden: whenHiddenOf(port),
    post: (frame, moved) => port.postMessage(frame, moved),
    close: () => (port.terminate ? port.terminate() : port.close?.()),
    listen(receive, end, unreadable) {
      let silence: ReturnType<typeof setTimeout> | undefined;

      function hear({ data }: MessageEvent): void {
        if (isFrame(data)) {
          hasSpoken = true;
          if (silence) clearTimeout(silence);
          silence = undefined;
        }
        receive(data);
      }

      // A browser doesn't report that a worker has died. So a worker that has thrown is sent a `hello`, and counts as
      // dead if it doesn't answer.
      function suspect({ message }: ErrorEvent): void {
        if (silence || (hasSpoken && !isOwned)) return;
        const cause = new Error(
          message ? `The worker threw, and doesn't answer: ${message}` : "The worker's script could not be loaded",
        );
        // The error of a script that can't be loaded has no message.
        const firstWord = message ? FIRST_WORD_MS : 0;
        silence = setTimeout(() => end(cause), hasSpoken ? NEXT_WORD_MS : firstWord);
        port.postMessage(frameOf(ANYONE, ['hello']));
      }

      const stopPort = listenTo(port, { message: hear, messageerror: unreadable, close: () => end() });
      const stopWorker = worker && listenTo(worker, { error: suspect });
      port.start?.();
      return () => {
        stopPort();
        stopWorker?.();
        clearTimeout(silence);
      };
    },
  };
}
