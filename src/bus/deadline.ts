// A promise that a signal or a silence can end, and that leaves no listener or timer behind.

import { expected } from '../core/checks.js';
import { onAbort } from '../core/signals.js';
import { BusError } from './error.js';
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

/** `setTimeout` fires at once for anything longer. */
export const LONGEST_TIMEOUT_MS = 0x7fffffff;

export const COMMAND_TIMEOUT_MS = 30_000;

export function checkTimeout(name: string, timeout: number): void {
  if (!(timeout >= 0)) throw expected(`the timeout of "${name}" to be 0 or more`, timeout);
}

/** Each wait has a timer of its own. A shared one would go wrong in a test that fakes or clears its timers. */
export function startTimeout(
  name: string,
  timeout: number,
  onTimeout: (error: BusError) => void,
): ReturnType<typeof setTimeout> | undefined {
  if (timeout > LONGEST_TIMEOUT_MS) return undefined;
  return setTimeout(() => onTimeout(new BusError('TIMEOUT', `"${name}" timed out after ${timeout} ms`)), timeout);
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
    let timer: ReturnType<typeof setTimeout> | undefined;
    let cancel: Cancel | undefined;
    let isSettled = false;

    function cleanUp(): void {
      isSettled = true;
      clearTimeout(timer);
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
      // A handler can make its sender give up before `start` has returned the function that tells the handler.
      if (cancel) cancel(reason);
      else queueMicrotask(() => cancel?.(reason));
    }

    function restartTimer(): void {
      clearTimeout(timer);
      timer = startTimeout(name, timeout, giveUp);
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
