// link: one bus across workers, frames and tabs.

import type { AnyBus } from '../bus/bus.js';
import { LONGEST_TIMEOUT_MS } from '../bus/deadline.js';
import { wiringOf } from '../bus/wiring.js';
import { expected } from '../core/checks.js';
import type { AnyEvents } from '../core/event-map.js';
import type { Snapshot } from '../routing/members.js';
import { connect } from '../link/connection.js';
import type { CommonLinkOptions, Link, Transfer } from '../link/options.js';
import { adapterOf, type Endpoint } from '../transports/index.js';

/** Options of `link`. */
export interface LinkOptions<Events = AnyEvents> extends CommonLinkOptions<Events> {
  /**
   * The exact origin of the other side, such as `'https://example.com'`. It is required if the endpoint is a `Window`.
   */
  origin?: string;
  /**
   * Returns the objects in a message that are to be transferred instead of copied. For an event, `args` are the event's
   * arguments. For a command that this side sends, `args` is `[payload]`. For a command that this side answers, `args`
   * is `[result]`, or `[item]` for each item of a stream, and the function is called only if that value is an object.
   */
  transfer?: Transfer;
  /**
   * How many commands each peer of this link gets at a time. Further commands wait on this side, and go to the first
   * peer that becomes free.
   */
  concurrency?: number;
  /**
   * How many milliseconds the endpoint has to answer after a command was aborted or has timed out. If it doesn't
   * answer, the link ends and replaces the endpoint, and tells `onError`. To use this option, give `link` a function
   * that makes the endpoint. Without the option, nothing is terminated.
   */
  terminateAfter?: number;
}

function clone<Value>(value: Value, moved: object[]): Snapshot<Value> {
  // Where there is no `structuredClone`, as under jsdom, a value that has to wait is not copied.
  if (!globalThis.structuredClone) return [value, moved];
  return structuredClone<Snapshot<Value>>([value, moved], { transfer: moved as Transferable[] });
}

/**
 * Checks what `transfer` returned. If it returned nothing, the result is `undefined`, because posting with no list
 * avoids the cost of an empty one.
 */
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
 * Carries events and commands between this bus and the buses at the other side of `endpoint`, such as a worker, a
 * window or a channel. Both sides call `link`. Nothing crosses unless its name matches the sender's `outgoing` and the
 * receiver's `incoming`.
 *
 * If `endpoint` is a function, the link calls it to make the endpoint. The link then owns that endpoint, and makes
 * another when it ends.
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
