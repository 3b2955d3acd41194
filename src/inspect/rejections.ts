// Notices that a promise which a handler returned has rejected.
//
// A platform reports a rejection only if nobody has called the promise's `then`, so watching a promise would hide its
// failure. An inspector must neither hide such a report nor cause one.

import type { Returned, Trail } from '../bus/wiring.js';
import { isPromise } from '../core/dispatch.js';
import { awaitUnhandled, nodeProcess, type Listener } from './unhandled.js';

/** The inspectors that wait for the promise. They may come from different copies of Busbar. */
type Shared = Returned & { listeners?: Listener[] };

/** Watching the promise makes it handled. Throwing its error again gives the page another unhandled one to report. */
function watchAndRethrow(promise: Promise<unknown>, shared: Shared, listener: Listener): void {
  if (!shared.listeners) {
    shared.listeners = [];
    promise.then(undefined, (error) => {
      for (const each of shared.listeners!) each(error);
      throw error;
    });
  }
  shared.listeners.push(listener);
}

export function watchRejection(returned: Returned, trail: Trail, inspector: object, listener: Listener): void {
  const { handler, bus, isCollected } = returned;
  const promise = returned.result as Promise<unknown>;
  if (!isPromise(promise)) return;
  const isCaughtByBus = !isCollected && !!(bus.state?.options?.onError ?? trail.onRejection);
  // A page gives no event for the rejections of another origin's script, such as one from a CDN or from a file. So
  // there the promise of an async function is watched, which the application can't have kept to catch elsewhere.
  const isOnlyOurs = !isCollected && !nodeProcess() && handler.constructor?.name === 'AsyncFunction';
  if (isCaughtByBus) promise.then(undefined, listener);
  else if (isOnlyOurs) watchAndRethrow(promise, returned, listener);
  else awaitUnhandled(promise, inspector, listener);
}
