// The reader's end of a stream on one link: it checks that no item is missing, and tells the handler's end how far the
// reader has come.

import type { Flow } from '../bus/wiring.js';
import type { Call, Items, Pulse, Read } from '../wire/messages.js';
import { PULSE_MS } from '../wire/protocol.js';
import type { FollowUps } from './letter.js';
import { attempt } from './report.js';

export interface StreamReader {
  /** Takes items or a pulse. It returns false if an item has been lost. */
  receive(message: Items | Pulse | Read): boolean;
  /** Sends a `read`. */
  tell(): void;
}

/** Makes a call into that of a stream. */
export const asStream = (call: Call, { buffer }: Flow): Call =>
  Object.assign(call, { buffer, hasNoPayload: call.payload === undefined });

export function createStreamReader(outbox: FollowUps, { from, to, call, name }: Call, flow: Flow): StreamReader {
  let toldRead = 0;
  let toldAt = Date.now();

  function tell(): void {
    toldAt = Date.now();
    attempt(outbox, () => outbox.sendFollowUp({ message: { kind: 'read', from, to, call, count: toldRead }, name }));
  }

  function receive(message: Items | Pulse | Read): boolean {
    if (message.count !== flow.given) return false;
    // On a slow connection a pulse waits behind the items, so this side also sends a `read` unasked.
    if (message.kind === 'pulse' || Date.now() - toldAt > PULSE_MS) tell();
    if (message.kind === 'items') for (const value of message.values) flow.give(value);
    return true;
  }

  flow.resume = () => {
    if (flow.read === toldRead || flow.mustPause?.()) return;
    toldRead = flow.read;
    tell();
  };
  return { receive, tell };
}
