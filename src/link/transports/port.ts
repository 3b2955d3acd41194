// Worker, a worker's self, MessagePort and BroadcastChannel.

import { isFrame, toFrame } from '../wire/frames.js';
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
  /** The SharedWorker whose port it is, which gets the error events. */
  sharedWorker?: EventTarget;
}

/** How long a worker that has thrown may take to speak, if it has never spoken. It may still be loading what it needs. */
const FIRST_WORD_MS = 5000;

/** The same for an owned worker that has spoken before. One that isn't owned can't be replaced, and is left alone. */
const NEXT_WORD_MS = 3000;

/** By name, because a channel from another frame is no instance of this frame's class. */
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
    post: (message, moved) => port.postMessage(toFrame(message), moved),
    close: () => (port.terminate ? port.terminate() : port.close?.()),
    listen({ data: receive, end, unreadable }) {
      let silence: ReturnType<typeof setTimeout> | undefined;

      function hear({ data }: MessageEvent): void {
        if (isFrame(data)) {
          hasSpoken = true;
          if (silence) clearTimeout(silence);
          silence = undefined;
        }
        receive(data);
      }

      // Nothing tells that a browser's worker has died. One that has thrown is asked to speak, and is dead if it doesn't.
      function suspect({ message }: ErrorEvent): void {
        if (silence || (hasSpoken && !isOwned)) return;
        const cause = new Error(
          message ? `The worker threw, and doesn't answer: ${message}` : "The worker's script could not be loaded",
        );
        // The error of a script that can't be loaded has no message.
        const firstWord = message ? FIRST_WORD_MS : 0;
        silence = setTimeout(() => end(cause), hasSpoken ? NEXT_WORD_MS : firstWord);
        port.postMessage(toFrame({ kind: 'hello', from: ANYONE }));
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
