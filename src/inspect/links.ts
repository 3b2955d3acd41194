// The links that an inspector tells of.

import type { Wiring } from '../bus/wiring.js';
import { membersOf, type Hub, type Member } from '../link/routing/members.js';

/** Every link of a bus's family, with one for each client of a server. */
export function linksOf(bus: Wiring): Member[] {
  const { hosts = [] } = (bus.family.links ?? {}) as Partial<Hub>;
  return [...membersOf(bus), ...[...hosts].flatMap(({ clients }) => [...clients])];
}

/** A link of the first release has no label. */
export const labelOf = ({ label = 'link' }: Member): string => label;
