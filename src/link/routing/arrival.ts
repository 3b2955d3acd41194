// The trail of what has come by a link.

import { SmallSet } from '../../bus/trail.js';
import type { Wiring } from '../../bus/wiring.js';
import type { Id, Stamp } from '../wire/protocol.js';
import type { LinkTrail, Member } from './members.js';

/**
 * Without `via` it is no event of the peer's, but a retained value that brings a holder up to date.
 * One literal avoids the second allocation that adding to `startTrail()` would take.
 */
export const trailFrom = (
  from: Member,
  origin: Wiring,
  name: string,
  stamp: Stamp | undefined,
  via?: Id[],
  serial?: number,
): LinkTrail => ({
  heard: new SmallSet(),
  origin,
  name,
  outer: undefined,
  place: 0,
  ran: 0,
  passed: new SmallSet(from),
  from,
  via,
  serial,
  stamp,
  isCatchUp: !via,
});
