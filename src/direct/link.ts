// The direct link: one bus to one other bus, in a worker, a frame or a tab.

import type { AnyBus } from '../bus/bus.js';
import { wiringOf } from '../bus/wiring.js';
import { supplyOf, type EndpointLinkOptions } from '../link/endpoint.js';
import type { Link } from '../link/options.js';
import type { Endpoint } from '../transports/index.js';
import { serve } from './serve.js';
import { connect } from './session.js';

/**
 * Carries events and commands between this bus and the bus at the other side of `endpoint`, such as a worker or a
 * window. The other side calls `link` too, from `busbar/direct` or from `busbar`. Nothing crosses unless its name
 * matches the sender's `outgoing` and the receiver's `incoming`. What comes in is not passed on to another link.
 *
 * If `endpoint` is a function, the link calls it to make the endpoint. The link then owns that endpoint, and makes
 * another when it ends.
 *
 * @example
 * link(bus, () => new Worker(url), { outgoing: ['math.*'] });
 * await bus.send('math.square', 7);
 */
export function link(bus: AnyBus, endpoint: Endpoint | (() => Endpoint), options: EndpointLinkOptions = {}): Link {
  wiringOf(bus);
  const supply = supplyOf(endpoint, options);
  const [made] = connect(bus, options, { ...supply, serve, places: () => supply.concurrency });
  return made;
}
