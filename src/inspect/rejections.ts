// Notices that a promise which a handler returned has rejected.
//
// A platform reports a rejection only if nobody has called the promise's `then`, so watching a promise would hide its
// failure. An inspector must neither hide such a report nor cause one.

import type { Returned, Trail } from '../bus/wiring.js';
import { isPromise } from '../core/dispatch.js';
import type { Listener, Unhandled } from './unhandled.js';

/** The inspectors that wait for the promise. They may come from different copies of Busbar. */
type Shared = Returned & { listeners?: Listener[] };

/** Watches the promise, and leaves unhandled in its place one that fails alike. */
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

export function watchRejection(returned: Returned, trail: Trail, unhandled: Unhandled, listener: Listener): void {
  const { handler, bus, isCollected } = returned;
  const promise = returned.result as Promise<unknown>;
  if (!isPromise(promise)) return;
  const isCaughtByBus = !isCollected && !!(bus.state?.options?.onError ?? trail.onRejection);
  // Any other promise may be one that the application has kept, and catches elsewhere.
  const isOnlyOurs = !isCollected && handler.constructor?.name === 'AsyncFunction';
  if (isCaughtByBus) promise.then(undefined, listener);
  else if (isOnlyOurs) watchAndRethrow(promise, returned, listener);
  else unhandled.expect(promise, listener);
}
