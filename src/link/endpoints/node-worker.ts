// A Worker of Node's worker_threads, which is an EventEmitter and no EventTarget.

import type { Channel } from './channel.js';

export interface NodeWorker {
  postMessage(message: unknown, transfer?: Transferable[]): void;
  on(type: string, listener: (data: unknown) => void): NodeWorker;
  off(type: string, listener: (data: unknown) => void): NodeWorker;
}

export const nodeWorkerChannel = (worker: NodeWorker): Channel => ({
  post: (frame, moved) => worker.postMessage(frame, moved),
  listen(receive, fail) {
    worker.on('message', receive).on('messageerror', fail);
    return () => worker.off('message', receive).off('messageerror', fail);
  },
});
