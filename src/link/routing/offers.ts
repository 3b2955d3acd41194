// Which commands can be reached through a link, and which peer gets one.

import type { Wiring } from '../../bus/wiring.js';
import { ANY_COMMAND, MAX_HOPS, type Offer } from '../wire/protocol.js';
import { Stage, type LinkedBus, type Member, type Peer } from './members.js';

/** A link that a command may take, and the command's name there. */
export interface Candidate {
  member: Member;
  name: string;
}

export interface Choice extends Candidate {
  peer: Peer;
}

/** A bus and its ancestors, each with what comes before a name by the time that it gets there. */
export function ancestry(start: Wiring): Map<LinkedBus, string> {
  const prefixes = new Map<Wiring, string>();
  for (let bus: Wiring | undefined = start, prefix = ''; bus; prefix = bus.prefix + prefix, bus = bus.parent)
    prefixes.set(bus, prefix);
  return prefixes;
}

/** What a link's own bus calls a name of an ancestor's, if the link lets that in. */
export function takenAs(member: Member, prefix: string, name: string): string | undefined {
  const rest = name.slice(prefix.length);
  return rest && name.startsWith(prefix) && member.takes(rest) ? rest : undefined;
}

export function candidatesFor(members: Iterable<Member>, bus: Wiring, name: string, source?: Member): Candidate[] {
  const candidates: Candidate[] = [];
  for (let at: Wiring | undefined = bus; at; name = at.prefix + name, at = at.parent) {
    for (const member of members)
      if (member.bus === at && member !== source && member.sends(name)) candidates.push({ member, name });
  }
  return candidates;
}

/**
 * Of the peers that offer the command, or with `anyCommand` are gateways: the nearest, then the least loaded, then the
 * one whose turn it is. If all of them have their fill, it is to wait.
 */
export function pick(
  candidates: Candidate[],
  turn: number,
  isForwarded: boolean,
  anyCommand?: boolean,
): Choice | 'wait' | undefined {
  let best: (Choice & { rank: number; load: number; offer: { turn: number } }) | undefined;
  let otherwise: 'wait' | undefined;
  for (const { member, name } of candidates) {
    if (member.state < Stage.Listening) continue;
    for (const peer of member.peers.values()) {
      const offer = peer.offers.get(anyCommand ? ANY_COMMAND : name);
      if (!offer) continue;
      const load = peer.load ?? 0;
      const rank = offer.distance + (peer.isSilent ? MAX_HOPS : 0);
      // Hubs in a ring would wait for each other's places for ever, so between hubs there is no limit.
      const isBetweenHubs = isForwarded && (anyCommand || offer.distance > 0);
      if (!isBetweenHubs && load >= (member.concurrency ?? Infinity)) otherwise = 'wait';
      else if (!best || (rank - best.rank || load - best.load || offer.turn - best.offer.turn) < 0)
        best = { member, name, peer, rank, load, offer };
    }
  }
  if (best) best.offer.turn = turn;
  return best ?? otherwise;
}

/** What the peers of `member` can reach: the handlers of its bus and ancestors, and what their other links offer. */
export function offersFor(members: Set<Member>, member: Member): Offer[] {
  const distances = new Map<string, number>();
  const note = (name: string | undefined, distance: number): void => {
    if (name !== undefined && distance < (distances.get(name) ?? MAX_HOPS)) distances.set(name, distance);
  };
  for (const [bus, prefix] of ancestry(member.bus)) {
    for (const name of bus.handled()) note(takenAs(member, prefix, name), 0);
    for (const other of members) {
      if (other === member || other.bus !== bus) continue;
      if (other.state < Stage.Listening) note(ANY_COMMAND, 1);
      for (const { offers } of other.peers.values()) {
        for (const [name, { distance }] of offers) {
          if (name === ANY_COMMAND) note(name, distance + 1);
          else if (other.sends(name)) note(takenAs(member, prefix, name), distance + 1);
        }
      }
    }
  }
  // In any other order, the same offers could look new each time that they came round a ring.
  return [...distances].sort();
}
