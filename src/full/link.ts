// link: one bus across workers, frames and tabs.

import type { AnyBus } from '../bus/bus.js';
import { LONGEST_TIMEOUT_MS } from '../bus/deadline.js';
import { wiringOf } from '../bus/wiring.js';
import { expected } from '../core/checks.js';
import type { AnyEvents } from '../core/event-map.js';
import { supplyOf, type EndpointLinkOptions } from '../link/endpoint.js';
import type { Link } from '../link/options.js';
import type { Endpoint } from '../transports/index.js';
import type { Adapter } from '../transports/transport.js';
import { toFrame } from '../wire/fields.js';
import type { Message } from '../wire/messages.js';
import { connect } from './connect.js';
import type { CommonLinkOptions } from './options.js';

/** Options of `link`. */
export interface LinkOptions<Events = AnyEvents> extends CommonLinkOptions<Events>, EndpointLinkOptions<Events> {
  /**
   * How many milliseconds the endpoint has to answer after a command was aborted or has timed out. If it doesn't
   * answer, the link ends and replaces the endpoint, and tells `onError`. To use this option, give `link` a function
   * that makes the endpoint. Without the option, nothing is terminated.
   */
  terminateAfter?: number;
}

function checkTerminateAfter({ terminateAfter }: LinkOptions, isOwned: boolean): void {
  if (terminateAfter === undefined) return;
  if (typeof terminateAfter !== 'number' || !(terminateAfter >= 0))
    throw expected('terminateAfter to be 0 or more milliseconds', terminateAfter);
  if (!isOwned) throw new TypeError('terminateAfter needs an owned endpoint: give link a function that makes it');
}

const takingMessages = (adapter: Adapter): Adapter<Message> => ({
  ...adapter,
  post: (message, moved) => adapter.post(toFrame(message), moved),
});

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
  const { terminateAfter = Infinity } = options;
  wiringOf(bus);
  checkTerminateAfter(options, typeof endpoint === 'function');
  const supply = supplyOf(endpoint, options);
  const session = connect(bus, options, {
    ...supply,
    open: (self) => takingMessages(supply.open(self)),
    terminateAfter: terminateAfter > LONGEST_TIMEOUT_MS ? undefined : terminateAfter,
  });
  return session.link;
}
