// iterate: the reader's side of a command whose answer is a series of items.

import { checkName, checkSignal, expected } from '../core/checks.js';
import type { EventMap, NameOf } from '../core/event-map.js';
import { onAbort } from '../core/signals.js';
import { Backlog, iteratorOf } from './backlog.js';
import type { Bus } from './bus.js';
import { checkTimeout, COMMAND_TIMEOUT_MS, startTimeout } from './deadline.js';
import { cannotStream, noHandler } from './error.js';
import { LONGEST_READING_STEP, serveLocally } from './pump.js';
import type { ItemOf, IterateArgs, IterateOptions } from './types.js';
import { wiringOf, type Cancel, type Flow, type Start, type Wiring } from './wiring.js';

/**
 * A handler that never awaits blocks its thread until its buffer is full, so even a `buffer` of `Infinity` is capped.
 */
const LARGEST_BUFFER = 10_000;

/**
 * A reader that computes for a long time can't answer the `pulse` by which a link checks on it. So once this much time
 * has passed, the reader reports how much it has read, which shows that it is alive.
 */
const LONGEST_READING_SILENCE_MS = 5000;

function readOptions(name: string, options: IterateOptions): IterateOptions & { timeout: number; buffer: number } {
  if (Object(options) !== options) throw expected('the options to be an object', options);
  const timeout = options.timeout ?? COMMAND_TIMEOUT_MS;
  const buffer = options.buffer ?? 32;
  checkSignal(options.signal);
  checkTimeout(name, timeout);
  if (!(buffer >= 1)) throw expected(`the buffer of "${name}" to be 1 or more`, buffer);
  return { signal: options.signal, timeout, buffer: Math.min(Math.floor(buffer), LARGEST_BUFFER) };
}

function startOn(bus: Wiring, name: string, payload: unknown): Start {
  const start: Start = (reply) => {
    const { links } = bus.family;
    let cancel = serveLocally(bus, name, payload, reply);
    if (!cancel && links && !links.carriesStreams) throw cannotStream(name, 'the links of this bus');
    cancel ??= links?.request(bus, name, payload, reply);
    if (!cancel) throw noHandler(name, bus.explain?.(name));
    return cancel;
  };
  return bus.family.inspector?.command(bus, name, payload, start) ?? start;
}

function readStream<Item>(name: string, start: Start, options: IterateOptions): ReturnType<typeof iteratorOf<Item>> {
  const { signal, timeout, buffer } = readOptions(name, options);
  const backlog = new Backlog<Item>();
  const counts = { buffer, given: 0, read: 0, give };
  const flow: Flow = counts;
  // The reader reports its progress in steps. Reporting each item would double the number of messages, and reporting
  // much later would leave the handler idle.
  const step = Math.min(Math.ceil(buffer / 4), LONGEST_READING_STEP);
  let asks = 0;
  let toldAt = Date.now();
  /** A timer runs while a read is waiting, unless the timeout is turned off. */
  let stopTimer: ReturnType<typeof startTimeout>;
  let cancel: Cancel | undefined;

  function restartTimer(): void {
    stopTimer?.();
    stopTimer = backlog.waitingReads.length ? startTimeout(name, timeout, timeOut) : undefined;
  }

  function noteReading(): void {
    // The reader has finished with an item once it has asked for the one after it.
    const read = Math.min(Math.max(asks - 1, 0), flow.given);
    const now = Date.now();
    if (read < flow.read + step && now - toldAt < LONGEST_READING_SILENCE_MS) return;
    counts.read = read;
    toldAt = now;
    flow.resume?.();
  }

  function give(item: unknown): void {
    if (backlog.hasEnded) return;
    counts.given++;
    backlog.add(item as Item);
    if (stopTimer !== undefined) restartTimer();
    noteReading();
  }

  function end(failure?: { error: unknown }): void {
    if (backlog.hasEnded) return;
    backlog.end(failure);
    stopTimer?.();
    releaseSignal();
  }

  /**
   * Ends the stream because the reader wants no more items, not even those that have arrived. If there is no `failure`,
   * the reader has left its loop.
   */
  function giveUp(failure?: { error: unknown }): void {
    const isRunning = !backlog.hasEnded;
    backlog.cutOff(failure);
    if (!isRunning) return;
    stopTimer?.();
    releaseSignal();
    // A handler can make its reader give up before `start` has returned `cancel`, which tells the handler so.
    if (cancel) cancel(failure?.error);
    else queueMicrotask(() => cancel?.(failure?.error));
  }

  function timeOut(error: unknown): void {
    giveUp({ error });
  }

  function abort(): void {
    giveUp({ error: signal?.reason });
  }

  function next(): ReturnType<Backlog<Item>['read']> {
    // The signal's listener is removed once the handler is done, so that an iterator which nobody reads can be
    // garbage-collected. That is why each read checks the signal itself.
    if (signal?.aborted && !backlog.isSpent) abort();
    const read = backlog.read();
    if (backlog.hasEnded) return read;
    asks++;
    if (stopTimer === undefined) restartTimer();
    noteReading();
    return read;
  }

  const releaseSignal = onAbort(signal, abort);
  try {
    if (signal?.aborted) throw signal.reason;
    cancel = start({ flow, resolve: () => end(), reject: (error) => end({ error }), progress: restartTimer });
  } catch (error) {
    end({ error });
  }
  return iteratorOf(next, giveUp);
}

/**
 * Runs a command whose handler returns an async iterable or a `ReadableStream`, and yields the items in order. The
 * handler stays at most `buffer` items ahead of your loop. Leaving the loop with `break` aborts the handler.
 *
 * @example
 * bus.handle('rows', async function* (query) {
 *   for await (const row of search(query)) yield row;
 * });
 * for await (const row of iterate(bus, 'rows', 'tea', { signal })) show(row);
 */
export function iterate<Events extends EventMap<Events>, Name extends NameOf<Events>>(
  bus: Bus<Events>,
  name: Name,
  ...args: IterateArgs<Events, Name>
): AsyncIterableIterator<ItemOf<Events, Name>> & { return(): Promise<unknown> } {
  const [payload, options = {}] = args as [unknown, IterateOptions?];
  const wiring = wiringOf(bus);
  checkName(name);
  return readStream(name, startOn(wiring, name, payload), options);
}
