// Finds the links that an inspector reports on.

import type { Wiring } from '../bus/wiring.js';
import { membersOf, type Hub, type Member } from '../routing/members.js';

/** Returns every link of a bus's family. On a server, each client counts as one link. */
export function linksOf(bus: Wiring): Member[] {
  const { hosts = [] } = (bus.family.links ?? {}) as Partial<Hub>;
  return [...membersOf(bus), ...[...hosts].flatMap(({ clients }) => [...clients])];
}

/** Returns a link's label. A link of 0.1.0 has none, and is called "link". */
export const labelOf = ({ label = 'link' }: Member): string => label;
