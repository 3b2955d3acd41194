// A promise that an abort signal or a timeout can reject, and that leaves no listener or timer behind.

import { expected } from '../core/checks.js';
import { onAbort } from '../core/signals.js';
import { BusError } from './error.js';
import type { Cancel, Start } from './wiring.js';

/** Options of `next`. */
export interface WaitOptions {
  /** When this signal aborts, the promise rejects with the signal's reason. */
  signal?: AbortSignal;
  /**
   * How many milliseconds may pass with no event, answer or progress before the promise rejects with `TIMEOUT`.
   * `Infinity` waits for ever.
   */
  timeout?: number;
}

/** Options of `send`, whose `timeout` is 30 seconds by default. */
export interface SendOptions extends WaitOptions {
  /** Receives what the handler passes to `progress`. Each call restarts the timeout. */
  // eslint-disable-next-line @typescript-eslint/no-explicit-any -- an event map doesn't describe progress
  onProgress?: (value: any) => void;
}

/** The longest delay that `setTimeout` supports. With a longer delay, it fires at once. */
export const LONGEST_TIMEOUT_MS = 0x7fffffff;

export const COMMAND_TIMEOUT_MS = 30_000;

export function checkTimeout(name: string, timeout: number): void {
  if (!(timeout >= 0)) throw expected(`the timeout of "${name}" to be 0 or more`, timeout);
}

/** The latest timer, the millisecond in which it was set, and the waits that it is to end. */
let latest: { timer: ReturnType<typeof setTimeout>; setAt: number; waits: Set<() => void> } | undefined;

/**
 * A shared timer may fire a millisecond early, which only a short wait would notice. It would also go wrong in a test
 * that fakes its timers, and on a server that ends a request's timers with the request. So only a page's own
 * `setTimeout` is shared, which lacks the `prototype` that a fake one has.
 */
const mayShareTimer = (timeout: number): boolean =>
  timeout === COMMAND_TIMEOUT_MS && typeof document === 'object' && !setTimeout.prototype;

/**
 * Starts the timeout of one wait, and returns a function that stops it. Commands that are sent in the same millisecond
 * share a timer. This avoids setting and clearing one for each, which takes a tenth of a round trip to a worker.
 */
export function startTimeout(
  name: string,
  timeout: number,
  onTimeout: (error: BusError) => void,
): (() => void) | undefined {
  if (timeout > LONGEST_TIMEOUT_MS) return undefined;
  const expire = (): void => onTimeout(new BusError('TIMEOUT', `"${name}" timed out after ${timeout} ms`));
  const setAt = mayShareTimer(timeout) ? Math.floor(performance.now()) : NaN;
  if (latest?.setAt !== setAt)
    latest = { timer: setTimeout(() => waits.forEach((wait) => wait()), timeout), setAt, waits: new Set() };
  const { timer, waits } = latest;
  waits.add(expire);
  return () => {
    waits.delete(expire);
    if (waits.size) return;
    clearTimeout(timer);
    if (latest?.waits === waits) latest = undefined;
  };
}

export function awaitReply<Result>(
  name: string,
  defaultTimeout: number,
  start: Start,
  { signal, timeout = defaultTimeout, onProgress }: SendOptions = {},
): Promise<Result> {
  return new Promise((resolve, reject) => {
    checkTimeout(name, timeout);
    if (signal?.aborted) throw signal.reason;
    let stopTimer: (() => void) | undefined;
    let cancel: Cancel | undefined;
    let isSettled = false;

    function cleanUp(): void {
      isSettled = true;
      stopTimer?.();
      releaseSignal();
    }

    function succeed(result: unknown): void {
      cleanUp();
      resolve(result as Result);
    }

    function fail(error: unknown): void {
      cleanUp();
      reject(error);
    }

    function giveUp(reason: unknown): void {
      fail(reason);
      // A handler can make its sender give up before `start` has returned `cancel`, which tells the handler so.
      if (cancel) cancel(reason);
      else queueMicrotask(() => cancel?.(reason));
    }

    function restartTimer(): void {
      stopTimer?.();
      stopTimer = startTimeout(name, timeout, giveUp);
    }

    function progress(value: unknown): void {
      if (isSettled) return;
      restartTimer();
      try {
        onProgress?.(value);
      } catch (error) {
        giveUp(error);
      }
    }

    const releaseSignal = onAbort(signal, () => giveUp(signal?.reason));
    restartTimer();
    try {
      cancel = start({ resolve: succeed, reject: fail, progress });
    } catch (error) {
      fail(error);
    }
  });
}
