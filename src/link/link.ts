// link: one bus across workers, frames and tabs.

import type { AnyBus } from '../bus/bus.js';
import { LONGEST_TIMEOUT_MS } from '../bus/deadline.js';
import { wiringOf } from '../bus/wiring.js';
import { expected } from '../core/checks.js';
import type { AnyEvents } from '../core/event-map.js';
import type { Snapshot } from './routing/members.js';
import { connect } from './session/connection.js';
import type { CommonLinkOptions, Link, Transfer } from './session/options.js';
import { adapterOf, type Endpoint } from './transports/index.js';

/** Options of `link`. */
export interface LinkOptions<Events = AnyEvents> extends CommonLinkOptions<Events> {
  /** The exact origin of the other side. A `Window` needs it. */
  origin?: string;
  /**
   * Lists what to move instead of copying. `args` are an event's arguments, `[payload]` for a command
   * that is sent, and `[result]` or `[item]` for one that is served, if that is an object.
   */
  transfer?: Transfer;
  /** How many commands a peer of this link gets at a time. The rest wait here for the first peer that is free. */
  concurrency?: number;
  /**
   * For an owned endpoint: if it doesn't answer an abort or a timeout within this many milliseconds, it is ended and
   * replaced, and `onError` is told. Without the option, nothing is terminated.
   */
  terminateAfter?: number;
}

function clone<Value>(value: Value, moved: object[]): Snapshot<Value> {
  // Where there is no `structuredClone`, as under jsdom, a value waits as it is.
  if (!globalThis.structuredClone) return [value, moved];
  return structuredClone<Snapshot<Value>>([value, moved], { transfer: moved as Transferable[] });
}

/** Posting with no list at all avoids the cost of an empty one. */
function listToMove(listed: ReturnType<Transfer>): object[] | undefined {
  if (listed == null) return undefined;
  if (!Array.isArray(listed)) throw expected('transfer to return an array', listed);
  return listed.filter(Boolean);
}

function checkOptions({ concurrency, terminateAfter }: LinkOptions, isOwned: boolean): void {
  if (concurrency !== undefined && !(concurrency >= 1)) throw expected('concurrency to be 1 or more', concurrency);
  if (terminateAfter === undefined) return;
  if (typeof terminateAfter !== 'number' || !(terminateAfter >= 0))
    throw expected('terminateAfter to be 0 or more milliseconds', terminateAfter);
  if (!isOwned) throw new TypeError('terminateAfter needs an owned endpoint: give link a function that makes it');
}

/** Numbers the links that were given no label. */
let links = 0;

/**
 * Carries events and commands between this bus and those at the other side of `endpoint`. Both sides
 * call it. Nothing crosses unless it matches the sender's `outgoing` and the receiver's `incoming`.
 * Given a function, the link owns the endpoint that it makes, and makes another when that ends.
 *
 * @example
 * link(bus, () => new Worker(url), { outgoing: ['image.*'], incoming: ['log.**'] });
 * const thumb = await bus.send('image.resize', file);
 */
export function link(bus: AnyBus, endpoint: Endpoint | (() => Endpoint), options: LinkOptions = {}): Link {
  const { origin, transfer, concurrency, terminateAfter = Infinity } = options;
  const isOwned = typeof endpoint === 'function';
  wiringOf(bus);
  checkOptions(options, isOwned);
  const given = isOwned ? undefined : adapterOf(endpoint, { origin, isOwned });
  links++;
  const session = connect(bus, options, {
    label: `link ${links}`,
    isOwned,
    concurrency,
    terminateAfter: terminateAfter > LONGEST_TIMEOUT_MS ? undefined : terminateAfter,
    open: () => given ?? adapterOf((endpoint as () => Endpoint)(), { origin, isOwned }),
    copy: clone,
    toMove: transfer && ((name, values) => listToMove(transfer(name, values))),
  });
  return session.link;
}
