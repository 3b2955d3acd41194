// Which peer gets a command, and what the command waits for until there is one.

import { noHandler } from '../bus/error.js';
import type { Cancel, Reply, Wiring } from '../bus/wiring.js';
import { nextPlace } from '../link/causes.js';
import { candidatesFor, type Choice } from '../link/family.js';
import { unanswered } from '../wire/errors.js';
import { GATEWAY } from '../wire/protocol.js';
import { call } from './call.js';
import type { Item } from './queue.js';
import type { Hub, Member, Peer } from './types.js';

export interface Way extends Choice<Member> {
  peer: Peer;
}

/** The peers that offer the command by its name. With `offered`, those that have that offer instead. */
function waysOf(choices: Choice<Member>[], offered?: string): Way[] {
  const ways: Way[] = [];
  for (const { member, name } of choices) {
    for (const peer of member.peers.values()) if (peer.offers.has(offered ?? name)) ways.push({ member, name, peer });
  }
  return ways;
}

const isFree = ({ member }: Way): boolean => !member.holdsBack() && !member.isFull();

/** Ranks the links: the least loaded first, and then the one whose turn it is. */
const compare = ({ member: a }: Way, { member: b }: Way): number => a.sent.size - b.sent.size || a.turn - b.turn;

/** Returns a function that cancels the command, or `undefined` if no link lets the command out. */
export function sendCommand(hub: Hub, bus: Wiring, name: string, payload: unknown, reply: Reply): Cancel | undefined {
  const { routes, waiting } = hub;
  let choices = candidatesFor(routes, bus, name);
  if (!choices.length) return undefined;
  let links = choices.map(({ member }) => member);
  /** Set once the payload has been copied. */
  let moved: object[] | undefined;
  let cancel: Cancel | undefined;

  /**
   * In order of preference, the command goes to a handler, waits for a link that expects its peer, or goes to a full
   * link that may turn out to reach a handler.
   */
  function plan(): (() => void) | undefined {
    const [lost] = links.filter((member) => !routes.has(member));
    // A pool may grow while its jobs wait. But a link that replaces a closed one may belong to the next user.
    if (moved && !lost && waysOf(choices).length) {
      choices = candidatesFor(routes, bus, name);
      links = choices.map(({ member }) => member);
    }
    let ways = waysOf(choices);
    if (!ways.length && links.some((member) => member.holdsBack())) return undefined;
    if (!ways.length) ways = waysOf(choices, GATEWAY);
    if (!ways.length)
      return () => reply.reject(lost ? unanswered(name, lost.cause) : noHandler(name, bus.explain?.(name)));
    const [way] = ways.filter(isFree).sort(compare);
    return way && (() => (cancel = call(way, payload, moved ?? way.member.toMove(way.name, [payload]), reply)));
  }

  /** The likeliest link makes the copy. If that is unknown, a clone is better than JSON, since it loses less. */
  function keep(): void {
    const [{ member, name }] = [...waysOf(choices), ...choices.filter(({ member }) => !member.isJson), ...choices];
    [payload, moved] = member.copy(name, payload, member.toMove(name, [payload]));
  }

  const item: Item = { name: choices[0].name, place: nextPlace(), links, waiting, plan, keep, report: reply.reject };
  hub.add(item);
  return (reason) => {
    hub.remove(item);
    cancel?.(reason);
  };
}
