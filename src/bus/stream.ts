// Events as an async iterator, with a limit on how many may wait to be read.

import { expected } from '../core/checks.js';
import { onAbort } from '../core/signals.js';
import { BusError } from './error.js';

/** Options of `stream`. */
export interface StreamOptions {
  /** Ends the stream when aborted: it yields what it holds, then fails with the signal's reason. */
  signal?: AbortSignal;
  /** How many events may wait to be read. Default: 10,000. */
  limit?: number;
}

export function createStream<Item>(
  name: string,
  subscribe: (handler: (...args: unknown[]) => void) => () => void,
  { signal, limit = 10_000 }: StreamOptions = {},
): AsyncIterableIterator<Item> {
  if (!(limit >= 0)) throw expected(`the limit of "${name}" to be 0 or more`, limit);
  type Result = IteratorResult<Item, undefined>;
  const unread: Result[] = [];
  const readers: ((result: Result | Promise<Result>) => void)[] = [];
  let hasEnded = false;
  /** Why the stream has ended, until one read has been told. */
  let failure: { error: unknown } | undefined;

  function hear(...args: unknown[]): void {
    const result: Result = { done: false, value: args as Item };
    if (readers.length) readers.shift()?.(result);
    else if (unread.length < limit) unread.push(result);
    else fail(new BusError('OVERFLOW', `Over ${limit} "${name}" events are unread: read faster or raise the limit`));
  }

  function readPastEnd(): Result | Promise<Result> {
    if (!failure) return { done: true, value: undefined };
    const { error } = failure;
    failure = undefined;
    return Promise.reject(error);
  }

  function end(): void {
    hasEnded = true;
    unsubscribe();
    releaseSignal();
    for (const reader of readers.splice(0)) reader(readPastEnd());
  }

  function fail(error: unknown): void {
    failure = { error };
    end();
  }

  const unsubscribe = subscribe(hear);
  const releaseSignal = onAbort(signal, () => fail(signal?.reason));
  if (signal?.aborted) fail(signal.reason);

  return {
    async next() {
      if (unread.length) return unread.shift()!;
      if (hasEnded) return readPastEnd();
      return new Promise((resolve) => readers.push(resolve));
    },
    async return() {
      unread.length = 0;
      failure = undefined;
      end();
      return readPastEnd();
    },
    [Symbol.asyncIterator]() {
      return this;
    },
  };
}
