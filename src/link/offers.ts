// Which commands can be reached through a link, and which peer gets one.

import type { Wiring } from '../bus/wiring.js';
import { ANY_COMMAND, MAX_HOPS, type Offer } from './protocol.js';
import { State, type Peer, type Route } from './route.js';

/** A link that a command may take, and its name there. */
export type Way = [route: Route, name: string];

/** A bus and its ancestors, each with what comes before a name by the time that it gets there. */
function ancestry(start: Wiring): Map<Wiring, string> {
  const prefixes = new Map<Wiring, string>();
  for (let bus: Wiring | undefined = start, prefix = ''; bus; prefix = bus.prefix + prefix, bus = bus.parent)
    prefixes.set(bus, prefix);
  return prefixes;
}

export function waysFor(routes: Set<Route>, bus: Wiring, name: string, source?: Route): Way[] {
  const ways: Way[] = [];
  for (let at: Wiring | undefined = bus; at; name = at.prefix + name, at = at.parent) {
    for (const route of routes) if (route.bus === at && route !== source && route.sends(name)) ways.push([route, name]);
  }
  return ways;
}

/** Of the nearest peers that offer the command, or with `anyCommand` a gateway, the one whose turn it is. */
export function pick(ways: Way[], turn: number, anyCommand?: boolean): [...Way, Peer] | undefined {
  let best: { way: Way; peer: Peer; rank: number; offer: { turn: number } } | undefined;
  for (const way of ways) {
    if (way[0].state < State.Listening) continue;
    for (const peer of way[0].peers.values()) {
      const offer = peer.offers.get(anyCommand ? ANY_COMMAND : way[1]);
      if (!offer) continue;
      const rank = offer.distance + (peer.isSilent ? MAX_HOPS : 0);
      if (!best || (rank - best.rank || offer.turn - best.offer.turn) < 0) best = { way, peer, rank, offer };
    }
  }
  if (!best) return undefined;
  best.offer.turn = turn;
  return [...best.way, best.peer];
}

/** What the peers of `route` can reach: the handlers of its bus and ancestors, and what their other links offer. */
export function offersFor(routes: Set<Route>, route: Route): Offer[] {
  const distances = new Map<string, number>();
  const note = (name: string, distance: number): void => {
    if (distance < (distances.get(name) ?? MAX_HOPS)) distances.set(name, distance);
  };
  for (const [bus, prefix] of ancestry(route.bus)) {
    const noteWithin = (name: string, distance: number): void => {
      const rest = name.slice(prefix.length);
      if (rest && name.startsWith(prefix) && route.takes(rest)) note(rest, distance);
    };
    for (const name of bus.handled()) noteWithin(name, 0);
    for (const other of routes) {
      if (other === route || other.bus !== bus) continue;
      if (other.state < State.Listening) note(ANY_COMMAND, 1);
      for (const { offers } of other.peers.values()) {
        for (const [name, { distance }] of offers) {
          if (name === ANY_COMMAND) note(name, distance + 1);
          else if (other.sends(name)) noteWithin(name, distance + 1);
        }
      }
    }
  }
  return [...distances];
}
