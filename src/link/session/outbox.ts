// Puts frames on a session's carrier: now, or as they are now once it is their turn.

import { Stage, type LinkTrail, type Snapshot } from '../routing/members.js';
import { holdBack, isBehind } from '../routing/order.js';
import { overflow, QUEUE_LIMIT, sending, unsendable } from '../wire/errors.js';
import type { Frame } from '../wire/protocol.js';
import type { Session } from './types.js';

/** Sends a frame about `name`. `values` are the user's own in it, and `moved` says what to move, if that is known. */
export function post(
  { hub, carrier }: Session,
  frame: Frame,
  name: string,
  values?: unknown[],
  moved?: object[],
): void {
  hub.flush();
  // Not through `sending`, which avoids a closure for each frame.
  try {
    carrier.post(frame, moved ?? (values && carrier.toMove?.(name, values)));
  } catch (cause) {
    throw unsendable(name, cause);
  }
}

export const snapshot = <Value>(
  { carrier }: Session,
  name: string,
  value: Value,
  values?: unknown[],
): Snapshot<Value> => sending(name, () => carrier.copy(value, (values && carrier.toMove?.(name, values)) ?? []));

/** A function that sends an event or a retained value, after whatever must leave before it. */
export function createOutbox(session: Session): (frame: Frame<'event' | 'value'>, trail?: LinkTrail) => void {
  const { hub, carrier } = session;
  let queued = 0;
  return (frame, trail) => {
    const name = frame[4];
    // What is retained has to stay with its holder.
    const values = frame[3] === 'event' && !trail!.stamp ? frame[5] : undefined;
    carrier.poll?.();
    if (!session.isAttached) return;
    const isEffect = isBehind(session, trail);
    if (!isEffect && !queued && session.state >= Stage.Listening) return post(session, frame, name, values);
    if (queued >= QUEUE_LIMIT) throw overflow(name);
    const [copy, moved] = snapshot(session, name, frame, values);
    const leave = (): boolean => {
      if (session.isAttached && session.state < Stage.Listening) return false;
      queued--;
      if (session.isAttached) session.attempt(() => post(session, copy, name, undefined, moved));
      return true;
    };
    const enqueue = (): void => {
      const isFirst = !queued++;
      if (!(isFirst && leave())) hub.waiting.add(leave);
    };
    if (isEffect) holdBack(enqueue, trail);
    else enqueue();
  };
}
