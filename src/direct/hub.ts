// What a bus sees of its direct links. It gives them the commands that it can't handle, and tells them of its handlers.

import type { Wiring } from '../bus/wiring.js';
import { GENERATION, idOf } from '../link/events.js';
import { candidatesFor, reasonOf } from '../link/family.js';
import type { BaseTrail } from '../link/member.js';
import { sendCommand } from './command.js';
import { createQueue } from './queue.js';
import type { Hub, Member } from './types.js';

function refuseMixing(): never {
  throw new TypeError(
    `A bus and its children can't have both direct and full links: import them all from "busbar" or "busbar/socket"`,
  );
}

const whyNot = (member: Member): string =>
  member.isBroadcast ? ` A direct link sends no commands on a channel: import link from "busbar".` : reasonOf(member);

export function hubOf({ family }: Wiring): Hub {
  const hub = (family.links ??= createHub()) as Hub;
  return hub.isDirect ? hub : refuseMixing();
}

function createHub(): Hub {
  let hasNewOffers = false;
  /** The events that have come by a link, in two generations. */
  let recent = new Set<string>();
  let older = recent;
  const routes = new Set<Member>();
  const hub: Hub = {
    ...createQueue(),
    isDirect: true,
    carriesStreams: true,
    routes,
    waiting: new Set(),

    // Two links may lead to the same bus, and full links may bring a bus's own event back.
    admits(bus, _, { via, serial }: BaseTrail) {
      if (!via) return true;
      const key = `${idOf(bus)} ${via[0]} ${serial}`;
      if (via.includes(idOf(bus)) || recent.has(key) || older.has(key)) return false;
      if (recent.size >= GENERATION) [older, recent] = [recent, new Set()];
      recent.add(key);
      return true;
    },

    request: (bus, name, payload, reply) => sendCommand(hub, bus, name, payload, reply),

    explain: (bus, name) =>
      candidatesFor(routes, bus, name)
        .map(({ member }) => whyNot(member))
        .join('') || ' No link that has a peer lists it in outgoing.',

    changed() {
      hasNewOffers = true;
      queueMicrotask(hub.flush);
    },

    flush() {
      if (!hasNewOffers) return;
      hasNewOffers = false;
      for (const member of routes) member.offer();
    },
  };
  // A full link reads `queue` first, to find out whether the bus has its kind of hub. So does one of release 0.3.0.
  return Object.defineProperty(hub, 'queue', { get: refuseMixing });
}
