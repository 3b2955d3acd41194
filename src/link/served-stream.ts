// The handler's end of a stream on one link. It sends the items, and hears how far the reader has come.

import type { Flow } from '../bus/wiring.js';
import { closed } from '../wire/errors.js';
import { isObject } from '../wire/fields.js';
import type { Call, Read } from '../wire/messages.js';
import type { Id } from '../wire/protocol.js';
import type { FollowUps } from './letter.js';
import { attempt } from './report.js';

/** A handler that waits for its reader would wait for ever if the reader had died unnoticed. */
const MOST_UNANSWERED_PULSES = 6;

export interface ServedStream extends Flow {
  receive(read: Read): void;
  /** Asks whether the reader is still there. Call it every `PULSE_MS`. */
  pulse(): void;
}

/** `from` is the id of this link. `fail` ends the stream for its reader and its handler. */
export function createServedStream(
  outbox: FollowUps,
  from: Id,
  { from: to, call, name, buffer }: Call,
  fail: (error: unknown) => void,
): ServedStream {
  let unansweredPulses = 0;
  const stream = {
    buffer: buffer!,
    given: 0,
    read: 0,
    resume: undefined as Flow['resume'],

    give(value: unknown): void {
      const values = [value];
      const message = { kind: 'items', from, to, call, count: stream.given++, values } as const;
      try {
        outbox.sendFollowUp({ message, name, values: isObject(value) ? values : undefined });
      } catch (error) {
        fail(error);
      }
    },

    receive({ count }: Read): void {
      unansweredPulses = 0;
      if (count <= stream.read) return;
      stream.read = Math.min(count, stream.given);
      stream.resume?.();
    },

    pulse(): void {
      if (unansweredPulses++ >= MOST_UNANSWERED_PULSES)
        return fail(closed(`"${name}" had ended`, new Error("Its reader hasn't answered for a minute")));
      const message = { kind: 'pulse', from, to, call, count: stream.given } as const;
      attempt(outbox, () => outbox.sendFollowUp({ message, name }));
    },
  };
  return stream;
}
