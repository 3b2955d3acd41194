// Puts frames on a channel: now, or as they are now once the peer is ready.

import type { Post } from './calls.js';
import type { Channel } from './endpoints/channel.js';
import { overflow, QUEUE_LIMIT, sending } from './errors.js';
import { TAG, VERSION, type Body, type BodyOf, type Frame, type Id } from './protocol.js';
import { State, type Hub, type Route, type Snapshot } from './route.js';

/** Lists what to move instead of copying. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- the arguments of whichever event it is
export type Transfer = (name: string, args: any[]) => readonly unknown[] | undefined;

export interface Outbox {
  /** Sends a frame about the link itself. */
  tell(body: Body): void;
  post: Post;
  postEvent(route: Route, body: BodyOf<'event'>): void;
  snapshot<Value>(name: string, value: Value, values: unknown[]): Snapshot<Value>;
}

export function createOutbox(
  self: Id,
  channel: Channel,
  hub: Hub,
  report: (error: unknown) => void,
  transfer?: Transfer,
): Outbox {
  let queued = 0;
  const frameOf = (body: Body): Frame => [TAG, VERSION, self, ...body];
  // No list at all avoids the cost of an empty one.
  const toMove = (name: string, values?: unknown[]): Transferable[] | undefined =>
    values && !channel.isBroadcast
      ? (transfer?.(name, values)?.filter(Boolean) as Transferable[] | undefined)
      : undefined;

  const attempt = (action: () => void): void => {
    try {
      action();
    } catch (error) {
      report(error);
    }
  };

  const post: Post = (body, name, values, moved) => {
    hub.flush();
    sending(name, () => channel.post(frameOf(body), moved ?? toMove(name, values)));
  };

  const snapshot: Outbox['snapshot'] = (name, value, values) =>
    sending(name, () => {
      const moved = toMove(name, values) ?? [];
      return structuredClone([value, moved], { transfer: moved });
    });

  return {
    tell: (body) => attempt(() => channel.post(frameOf(body))),
    post,
    snapshot,
    postEvent(route, body) {
      const [, name, args] = body;
      if (route.state >= State.Listening) return post(body, name, args);
      if (channel.mayReturn?.() === false) return;
      if (queued >= QUEUE_LIMIT) throw overflow(name);
      const [copy, moved] = snapshot(name, body, args);
      queued++;
      hub.waiting.add(() => {
        const isAttached = hub.routes.has(route);
        if (isAttached && route.state !== State.Open) return false;
        queued--;
        if (isAttached) attempt(() => post(copy, name, undefined, moved));
        return true;
      });
    },
  };
}
