// A promise that a signal or a silence can end, and that leaves no listener or timer behind.

import { expected } from '../core/checks.js';
import { onAbort } from '../core/signals.js';
import { BusError } from './error.js';
import { after } from './timers.js';
import type { Cancel, Start } from './wiring.js';

/** Options of `next`. */
export interface WaitOptions {
  /** Rejects with its reason when aborted. */
  signal?: AbortSignal;
  /** Milliseconds of silence until it rejects with `TIMEOUT`. `Infinity` waits for ever. */
  timeout?: number;
}

/** Options of `send`, whose `timeout` is 30 seconds by default. */
export interface SendOptions extends WaitOptions {
  /** Receives what the handler passes to `progress`. Each call restarts the timeout. */
  // eslint-disable-next-line @typescript-eslint/no-explicit-any -- an event map doesn't describe progress
  onProgress?: (value: any) => void;
}

export function awaitReply<Result>(
  name: string,
  defaultTimeout: number,
  start: Start,
  { signal, timeout = defaultTimeout, onProgress }: SendOptions = {},
): Promise<Result> {
  return new Promise((resolve, reject) => {
    if (!(timeout >= 0)) throw expected(`the timeout of "${name}" to be 0 or more`, timeout);
    if (signal?.aborted) throw signal.reason;
    let stopTimer: (() => void) | undefined;
    let settled = false;
    const settleBy = (settle: (outcome: Result) => void) => (outcome: unknown) => {
      settled = true;
      stopTimer?.();
      release();
      settle(outcome as Result);
    };
    const fail = settleBy(reject);
    const giveUp = (reason: unknown): void => {
      fail(reason);
      cancel(reason);
    };
    const restartTimer = (): void => {
      stopTimer?.();
      stopTimer = after(timeout, () => giveUp(new BusError('TIMEOUT', `"${name}" timed out after ${timeout} ms`)));
    };
    const progress = (value: unknown): void => {
      if (settled) return;
      restartTimer();
      try {
        onProgress?.(value);
      } catch (error) {
        giveUp(error);
      }
    };
    // A handler can make its sender give up before `start` has returned the means to tell it.
    let cancel: Cancel = (reason) => queueMicrotask(() => cancel(reason));
    const release = onAbort(signal, () => giveUp(signal?.reason));
    restartTimer();
    try {
      cancel = start({ resolve: settleBy(resolve), reject: fail, progress });
    } catch (error) {
      fail(error);
      cancel = fail;
    }
  });
}
