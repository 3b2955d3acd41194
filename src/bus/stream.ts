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
  const DONE: Result = { done: true, value: undefined };
  const unread: Result[] = [];
  const readers: ((result: Result | Promise<Result>) => void)[] = [];
  /** Set once the stream has ended: what the next read after `unread` gets. */
  let ending: (() => Result | Promise<Result>) | undefined;

  const end = (last: () => Result | Promise<Result>): void => {
    unsubscribe();
    release();
    ending = last;
    for (const reader of readers.splice(0)) reader(ending());
  };
  const fail = (error: unknown): void =>
    end(() => {
      ending = () => DONE;
      return Promise.reject(error);
    });
  const unsubscribe = subscribe((...args) => {
    const result: Result = { done: false, value: args as Item };
    if (readers.length) readers.shift()?.(result);
    else if (unread.length < limit) unread.push(result);
    else fail(new BusError('OVERFLOW', `Over ${limit} "${name}" events are unread: read faster or raise the limit`));
  });
  const release = onAbort(signal, () => fail(signal?.reason));
  if (signal?.aborted) fail(signal.reason);

  return {
    next: async () => unread.shift() ?? ending?.() ?? new Promise((resolve) => readers.push(resolve)),
    async return() {
      unread.length = 0;
      end(() => DONE);
      return DONE;
    },
    [Symbol.asyncIterator]() {
      return this;
    },
  };
}
