// Which peer gets a command, and what the command waits for until there is one.

import { noHandler } from '../bus/error.js';
import type { Cancel, Reply, Wiring } from '../bus/wiring.js';
import { nextPlace } from '../link/causes.js';
import { candidatesFor, type Choice } from '../link/family.js';
import { unanswered } from '../wire/errors.js';
import { GATEWAY } from '../wire/protocol.js';
import { call, isFull } from './call.js';
import type { Item } from './queue.js';
import type { Hub, Member, Peer } from './types.js';

interface Way extends Choice<Member> {
  peer: Peer;
  distance: number;
}

/** The peers that offer the command by its name. With `offered`, those that have that offer instead. */
function waysOf(choices: Choice<Member>[], offered?: string): Way[] {
  const ways: Way[] = [];
  for (const { member, name } of choices) {
    for (const peer of member.peers.values()) {
      const offer = peer.offers.get(offered ?? name);
      if (offer) ways.push({ member, name, peer, distance: offer.distance });
    }
  }
  return ways;
}

const isFree = ({ member, peer }: Way): boolean => !member.holdsBack() && !isFull(peer);

/** Ranks the peers: the nearest to a handler first, then the least loaded, and then the one whose turn it is. */
const compare = (a: Way, b: Way): number =>
  a.distance - b.distance || a.peer.sent.size - b.peer.sent.size || a.peer.turn - b.peer.turn;

/** Returns a function that cancels the command, or `undefined` if no link lets the command out. */
export function sendCommand(hub: Hub, bus: Wiring, name: string, payload: unknown, reply: Reply): Cancel | undefined {
  const { routes, outbox, waiting } = hub;
  let choices = candidatesFor(routes, bus, name);
  if (!choices.length) return undefined;
  /** Set once the payload has been copied. */
  let moved: object[] | undefined;
  let cancel: Cancel | undefined;

  /**
   * In order of preference, the command goes to a handler, waits for a link that expects its peer, or goes to a full
   * link that may turn out to reach a handler.
   */
  function plan(): (() => void) | undefined {
    const [lost] = item.links.filter((member) => !routes.has(member as Member)) as Member[];
    // A pool may grow while its jobs wait. But a link that replaces a closed one may belong to the next user.
    if (moved && !lost && waysOf(choices).length) choices = candidatesFor(routes, bus, name);
    item.links = choices.map(({ member }) => member);
    let ways = waysOf(choices);
    if (!ways.length && choices.some(({ member }) => member.holdsBack())) return undefined;
    if (!ways.length) ways = waysOf(choices, GATEWAY);
    if (!ways.length)
      return () => reply.reject(lost ? unanswered(name, lost.cause) : noHandler(name, bus.explain?.(name)));
    const [way] = ways.filter(isFree).sort(compare);
    return way && (() => (cancel = call(way, payload, moved, reply)));
  }

  /** The likeliest link makes the copy. If that is unknown, a clone is better than JSON, since it loses less. */
  function keep(): void {
    const [{ member, name }] = [...waysOf(choices), ...choices.filter(({ member }) => !member.isJson), ...choices];
    [payload, moved] = member.copy(payload, { name, values: [payload] });
  }

  const links = choices.map(({ member }) => member);
  const item: Item = { name, place: nextPlace(), links, waiting, plan, keep, fail: reply.reject };
  outbox.add(item);
  return (reason) => {
    outbox.remove(item);
    cancel?.(reason);
  };
}
