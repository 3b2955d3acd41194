// A link's `ready` and `close`.

import { BusError } from '../bus/error.js';
import { onAbort } from '../core/signals.js';
import type { Link } from './options.js';

/** Runs `start`, unless the signal is aborted already. `start` returns what undoes it, which runs once. */
export function startLink(
  signal: AbortSignal | undefined,
  start: (markReady: () => void, close: () => void) => () => void,
): Link {
  let markReady!: () => void;
  let fail!: (error: unknown) => void;
  const ready = new Promise<void>((resolve, reject) => ([markReady, fail] = [resolve, reject]));
  // Nobody has to await it.
  ready.catch(() => {});
  let stop: (() => void) | undefined;
  const close = (): void => {
    const undo = stop;
    stop = undefined;
    release();
    fail(new BusError('CLOSED', 'The link closed before a peer had answered'));
    undo?.();
  };
  if (!signal?.aborted) stop = start(markReady, close);
  const release = onAbort(signal, close);
  if (signal?.aborted) close();
  return { ready, close };
}
