// The hub joins all the links of a bus and its children: it routes commands, and keeps in order whatever waits for a link.

import { noHandler } from '../../bus/error.js';
import type { Cancel, Reply, Wiring } from '../../bus/wiring.js';
import { notOffered, overflow, QUEUE_LIMIT, unanswered } from '../wire/errors.js';
import { isNewAt } from './heard.js';
import { Stage, type Hub, type LinkTrail, type Member, type Waiter } from './members.js';
import { ancestry, candidatesFor, offersFor, pick, type Candidate } from './offers.js';
import { holdBack, isBehind } from './order.js';

/** How long the first peer to answer waits for others that may be starting with it. */
export const GRACE_MS = 500;

/** The first release's hub makes way for this one, which takes over its links and what waits for them. */
export function hubOf({ family }: Wiring): Hub {
  if (!family.links?.explain) family.links = createHub(family.links);
  return family.links as Hub;
}

function createHub({ routes = new Set(), waiting = new Set() }: Partial<Hub> = {}): Hub {
  /** For each waiting command, the links that might serve it. */
  const held = new Set<Candidate[]>();
  let turns = 0;
  let isStale = false;
  /** While links open, what their `onStatus` sends joins the end of the queue. */
  let isOpening = false;
  let grace: ReturnType<typeof setTimeout> | undefined;

  /** A peer that offers the command comes first, then a link that is starting, then a gateway, then a channel that is. */
  function choose(candidates: Candidate[], hops: number): ReturnType<typeof pick> {
    const waitFor = (stage: Stage): 'wait' | undefined =>
      candidates.some(({ member }) => member.state <= stage) ? 'wait' : undefined;
    return (
      pick(candidates, ++turns, hops > 0) ??
      waitFor(Stage.Greeted) ??
      pick(candidates, turns, hops > 0, true) ??
      waitFor(Stage.Listening)
    );
  }

  function hold(
    candidates: Candidate[],
    bus: Wiring,
    name: string,
    payload: unknown,
    reply: Reply,
    source: Member | undefined,
    hops: number,
    isEffect: boolean,
  ): Cancel {
    if (held.size >= QUEUE_LIMIT) throw overflow(name);
    const [first] = candidates;
    const [copy, moved] = first.member.snapshot?.(first.name, payload) ?? [payload];
    let cancel: Cancel | undefined;
    const attempt: Waiter = (isClosing, cause) => {
      const choice = choose(candidatesFor(routes, bus, name, source), hops);
      if (choice === 'wait') return false;
      stopWaiting();
      if (choice) cancel = choice.member.call(choice.peer, choice.name, copy, reply, hops, moved);
      else reply.reject(isClosing ? unanswered(name, cause) : noHandler(name, source ? '' : hub.explain!(bus, name)));
      return true;
    };
    const stopWaiting = (): void => {
      held.delete(candidates);
      waiting.delete(attempt);
    };
    held.add(candidates);
    if (isEffect) holdBack(() => held.has(candidates) && !attempt(false) && waiting.add(attempt));
    else waiting.add(attempt);
    return (reason) => {
      stopWaiting();
      cancel?.(reason);
    };
  }

  /** Whether several commands wait for both a link that has an answer and one that has none yet. */
  const isPoolForming = (): boolean =>
    held.size > 1 &&
    [...held].some((candidates) =>
      [Stage.Waiting, Stage.Greeted].every((stage) =>
        candidates.some(({ member }) => routes.has(member) && member.state === stage),
      ),
    );

  function drain(isClosing: boolean, cause?: unknown): void {
    hub.changed();
    for (const attempt of waiting) if (attempt(isClosing, cause)) waiting.delete(attempt);
  }

  function openGreeted(isClosing = false, cause?: unknown): void {
    clearTimeout(grace);
    grace = undefined;
    isOpening = true;
    for (const member of routes) {
      if (member.state !== Stage.Greeted) continue;
      member.state = Stage.Open;
      member.markReady?.();
    }
    isOpening = false;
    drain(isClosing, cause);
  }

  const hub: Hub = {
    routes,
    guests: new Set(),
    waiting,

    admits: (bus, name, { via, serial }: LinkTrail) => !via || isNewAt(bus, via, serial!, name),

    request(bus, name, payload, reply, source, hops = 0) {
      const candidates = candidatesFor(routes, bus, name, source);
      const isEffect = candidates.some(({ member }) => isBehind(member));
      const choice = isEffect || (isOpening && candidates.length) ? 'wait' : choose(candidates, hops);
      if (choice === 'wait') return hold(candidates, bus, name, payload, reply, source, hops, isEffect);
      return choice?.member.call(choice.peer, choice.name, payload, reply, hops);
    },

    explain(bus, name) {
      const tried = candidatesFor(routes, bus, name).map(({ member }) => notOffered(member.label));
      const ours = [...routes].filter((member) => ancestry(bus).has(member.bus));
      if (tried.length || !ours.length) return [...new Set(tried)].join('');
      const lists = JSON.stringify([...new Set(ours.flatMap(({ outgoing = [] }) => outgoing))]);
      return ` No link's outgoing matches it: they have ${lists}${/\w\*|\*\w/.test(lists) ? ', and * must be a whole segment' : ''}.`;
    },

    changed() {
      if (!isStale) queueMicrotask(hub.flush);
      isStale = true;
    },

    flush() {
      if (!isStale) return;
      isStale = false;
      for (const member of [...routes, ...hub.guests]) member.offer(offersFor(routes, member));
    },

    review(isClosing = false, cause) {
      // Without this pause, the first worker to start would take all of a pool's early commands.
      if (!isPoolForming()) return openGreeted(isClosing, cause);
      grace ??= setTimeout(openGreeted, GRACE_MS);
      drain(isClosing, cause);
    },
  };
  return hub;
}
