// Runs a stream's handler, and takes its items no faster than the reader allows.

import { closeQuietly, isStream, openSource, type Source } from './source.js';
import type { Cancel, Flow, Reply, Wiring } from './wiring.js';

/** A reader tells how far it has read after at most this many items. So a server can give it a smaller buffer unasked. */
export const LONGEST_READING_STEP = 64;

const isFull = ({ given, read, buffer }: Flow): boolean => given >= read + buffer;

const resumption = (flow: Flow): Promise<void> => new Promise((resolve) => (flow.resume = resolve));

/** As `bus.serve`, also for a command that is a stream. It needs nothing new of `bus`, which may be of an earlier release. */
export function serveLocally(bus: Wiring, name: string, payload: unknown, reply: Reply): Cancel | undefined {
  return reply.flow ? serveStream(bus, name, payload, reply, reply.flow) : bus.serve(name, payload, reply);
}

function serveStream(bus: Wiring, name: string, payload: unknown, reply: Reply, flow: Flow): Cancel | undefined {
  let source: Source | undefined;
  let cancellation: { reason: unknown } | undefined;

  async function pump(result: unknown): Promise<void> {
    if (cancellation) return closeQuietly(() => openSource(result), cancellation.reason);
    if (!isStream(result))
      throw new TypeError(`The handler of "${name}" gave no async iterable or ReadableStream: call send, not iterate`);
    source = openSource(result);
    while (!cancellation) {
      const { done, value } = await source.next();
      // This is asked just before the item is given, because the items of many streams can be ready at the same time.
      while (!done && !cancellation && flow.mustPause?.()) await resumption(flow);
      if (cancellation) return;
      if (done) return reply.resolve(undefined);
      flow.give(value);
      while (isFull(flow)) await resumption(flow);
    }
  }

  const abortHandler = bus.serve(name, payload, { ...reply, resolve: (result) => pump(result).catch(reply.reject) });
  if (!abortHandler) return undefined;
  return (reason) => {
    if (cancellation) return;
    cancellation = { reason };
    abortHandler(reason);
    if (source) void closeQuietly(() => source!, reason);
  };
}
