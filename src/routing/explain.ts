// Says why no link took a command.

import type { Wiring } from '../bus/wiring.js';
import { ancestry, candidatesFor, reasonOf } from '../link/family.js';
import type { Departure, Hub, LinkedBus, Member } from './members.js';

/**
 * How many departed links a hub remembers. It needs a limit, because a hub of many tabs sees links come and go without
 * end.
 */
const MAX_DEPARTURES = 3;

export function noteDeparture({ departures }: Hub, departure: Departure): void {
  departures.add(departure);
  const [oldest] = departures;
  if (departures.size > MAX_DEPARTURES) departures.delete(oldest);
}

function describeLists(members: Member[]): string {
  const lists = JSON.stringify([...new Set(members.flatMap(({ outgoing = [] }) => outgoing))]);
  const hint = /\w\*|\*\w/.test(lists) ? ', and * must be a whole segment' : '';
  return ` No link's outgoing matches it: they have ${lists}${hint}.`;
}

/** Returns the reasons why no link took a command, as whole sentences that each begin with a space. */
export function explain({ routes, departures }: Hub, bus: Wiring, name: string): string {
  const prefixes = ancestry<LinkedBus>(bus);
  const reasons = new Set(candidatesFor(routes, bus, name).map(({ member }) => reasonOf(member)));
  for (const [{ id }, prefix] of prefixes) {
    for (const { busId, sends, reason } of departures) {
      if (busId === id && sends(prefix + name)) reasons.add(reason);
    }
  }
  if (reasons.size) return [...reasons].join('');
  const ours = [...routes].filter((member) => prefixes.has(member.bus));
  return ours.length ? describeLists(ours) : '';
}
