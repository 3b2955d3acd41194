// The handler's end of a stream on one link. It sends the items, and hears how far the reader has come.

import type { Flow } from '../bus/wiring.js';
import { closed } from '../wire/errors.js';

/** A handler that waits for its reader would wait for ever if the reader had died unnoticed. */
const MOST_UNANSWERED_PULSES = 6;

export interface ServedStream extends Flow {
  /** Takes the count of a `read`. */
  noteRead(count: number): void;
  /** Asks whether the reader is still there. Call it every `PULSE_MS`. */
  pulse(): void;
}

/**
 * `send` sends `items`, or a `pulse` if it is given no values. Its `count` is how many items have been sent before.
 * `fail` ends the stream for its reader and its handler.
 */
export function createServedStream(
  name: string,
  buffer: number,
  send: (count: number, values?: unknown[]) => void,
  fail: (error: unknown) => void,
): ServedStream {
  let unansweredPulses = 0;

  function trySending(count: number, values?: unknown[]): void {
    try {
      send(count, values);
    } catch (error) {
      fail(error);
    }
  }

  const stream: ServedStream & { given: number; read: number } = {
    buffer,
    given: 0,
    read: 0,

    give: (value) => trySending(stream.given++, [value]),

    noteRead(count) {
      unansweredPulses = 0;
      if (count <= stream.read) return;
      stream.read = Math.min(count, stream.given);
      stream.resume?.();
    },

    pulse() {
      if (unansweredPulses++ < MOST_UNANSWERED_PULSES) trySending(stream.given);
      else fail(closed(`"${name}" had ended`, new Error("Its reader hasn't answered for a minute")));
    },
  };
  return stream;
}
