// The handler's end of a stream on a full link. A server paces it, and any other link checks on its reader.

import type { Flow } from '../bus/wiring.js';
import type { FollowUps } from './letter.js';
import { attempt } from '../link/report.js';
import { createServedStream, type ServedStream } from '../link/served-stream.js';
import { isObject } from '../wire/checks.js';
import type { Call } from '../wire/messages.js';
import { ANYONE, PULSE_MS, type Id } from '../wire/protocol.js';

/** How a server keeps one client's streams from outrunning that client's socket. */
export interface Pacer {
  /** Returns whether the stream has to pause. If so, the pacer calls the flow's `resume` later. */
  pauses(flow: Flow): boolean;
  noteItem(): void;
  forget(flow: Flow): void;
}

export interface StreamOutbox extends FollowUps {
  readonly serverPacer?: Pacer;
}

export interface WatchedStream extends ServedStream {
  stop(): void;
}

/** `fail` ends the stream for its reader and its handler. */
export function serveStream(outbox: StreamOutbox, self: Id, call: Call, fail: (error: unknown) => void): WatchedStream {
  const { from: to, call: number, name } = call;
  function send(count: number, values?: unknown[]): void {
    if (values) {
      const message = { kind: 'items', from: self, to, call: number, count, values } as const;
      outbox.sendFollowUp({ message, name, values: isObject(values[0]) ? values : undefined });
    } else {
      const message = { kind: 'pulse', from: self, to, call: number, count } as const;
      attempt(outbox, () => outbox.sendFollowUp({ message, name }));
    }
  }
  const stream = createServedStream(name, call.buffer!, send, fail);
  // A server needs no pulses, because its heartbeat finds its dead clients.
  if (outbox.serverPacer) return paced(stream, outbox.serverPacer);
  const timer = setInterval(stream.pulse, PULSE_MS);
  // On NATS, a first pulse tells the reader which link has got its command, and that this link supports streams.
  if (call.to === ANYONE) stream.pulse();
  return Object.assign(stream, { stop: () => clearInterval(timer) });
}

function paced(stream: ServedStream, pacer: Pacer): WatchedStream {
  const { give } = stream;
  return Object.assign(stream, {
    give(value: unknown) {
      pacer.noteItem();
      give(value);
    },
    mustPause: () => pacer.pauses(stream),
    stop: () => pacer.forget(stream),
  });
}
