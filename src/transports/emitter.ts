// The adapter for a Worker of Node's worker_threads and for Electron's MessagePortMain. Both are EventEmitters rather
// than EventTargets.

import type { AnyFunction } from '../core/event-map.js';
import type { Adapter } from './transport.js';

export interface PostingEmitter {
  postMessage(message: unknown, transfer?: object[]): void;
  on(type: string, listener: AnyFunction): unknown;
  off(type: string, listener: AnyFunction): unknown;
  /** Only a worker has `threadId` and `terminate`. Its `threadId` is -1 once it has exited. */
  threadId?: number;
  terminate?(): unknown;
  /** Only a port has `start` and `close`. Unlike a worker, a port wraps each message in an event. */
  start?(): void;
  close?(): void;
}

export const emitterAdapter = (emitter: PostingEmitter): Adapter => ({
  post(frame, moved) {
    if (moved) emitter.postMessage(frame, moved);
    else emitter.postMessage(frame);
  },
  close: () => (emitter.terminate ? emitter.terminate() : emitter.close?.()),
  listen(receive, end, unreadable) {
    const listeners = Object.entries({
      message: emitter.start ? ({ data }: { data: unknown }) => receive(data) : receive,
      messageerror: unreadable,
      error: end,
      exit: (code: number) => end(code ? new Error(`The worker exited with code ${code}`) : undefined),
      close: () => end(),
    });
    for (const entry of listeners) emitter.on(...entry);
    emitter.start?.();
    if (emitter.threadId === -1) end();
    return () => listeners.forEach((entry) => emitter.off(...entry));
  },
});
