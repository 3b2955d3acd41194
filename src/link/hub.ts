// The hub joins all the links of a bus and its children: it routes commands, and keeps in one line
// whatever waits for a link.

import { noHandler } from '../bus/error.js';
import type { Cancel, Reply, Wiring } from '../bus/wiring.js';
import { closed, overflow, QUEUE_LIMIT } from './errors.js';
import { newId } from './frames.js';
import { createHeard } from './heard.js';
import { offersFor, pick, waysFor, type Way } from './offers.js';
import type { Id } from './protocol.js';
import { State, type Hub, type LinkedBus, type LinkTrail, type Route } from './route.js';

/** How long the first peer to answer waits for others that may be starting with it. */
export const GRACE_MS = 500;

export const idOf = (bus: LinkedBus): Id => (bus.id ??= newId());

export const hubOf = (bus: Wiring): Hub => (bus.family.links ??= createHub()) as Hub;

function createHub(): Hub {
  const routes = new Set<Route>();
  const waiting: Hub['waiting'] = new Set();
  const isNew = createHeard();
  /** For each waiting command, the links that might serve it. */
  const held = new Set<Way[]>();
  let turns = 0;
  let isStale = false;
  let grace: ReturnType<typeof setTimeout> | undefined;

  /** A peer that offers the command comes first, then a link that is starting, then a gateway, then a channel that is. */
  function choose(ways: Way[]): ReturnType<typeof pick> | 'wait' {
    const has = (state: State): boolean => ways.some(([route]) => route.state <= state);
    return (
      pick(ways, ++turns) ??
      (has(State.Greeted) ? 'wait' : (pick(ways, turns, true) ?? (has(State.Listening) ? 'wait' : undefined)))
    );
  }

  function hold(
    ways: Way[],
    name: string,
    payload: unknown,
    reply: Reply,
    hops: number,
    findWays: () => Way[],
  ): Cancel {
    if (held.size >= QUEUE_LIMIT) throw overflow(name);
    const [route, nameThere] = ways.find(([route]) => route.state < State.Open)!;
    const [copy, moved] = route.snapshot!(nameThere, payload);
    let cancel: Cancel | undefined;
    const attempt = (isClosing: boolean): boolean => {
      const choice = choose(findWays());
      if (choice === 'wait') return false;
      held.delete(ways);
      if (choice) cancel = choice[0].call(choice[2], choice[1], copy, reply, hops, moved);
      else reply.reject(isClosing ? closed(name) : noHandler(name));
      return true;
    };
    held.add(ways);
    waiting.add(attempt);
    return (reason) => {
      held.delete(ways);
      waiting.delete(attempt);
      cancel?.(reason);
    };
  }

  /** Whether several commands wait for both a link that has an answer and one that has none yet. */
  const isPoolForming = (): boolean =>
    held.size > 1 &&
    [...held].some((ways) =>
      [State.Waiting, State.Greeted].every((state) =>
        ways.some(([route]) => routes.has(route) && route.state === state),
      ),
    );

  function release(isClosing = false): void {
    clearTimeout(grace);
    grace = undefined;
    for (const route of routes) {
      if (route.state !== State.Greeted) continue;
      route.state = State.Open;
      route.markReady?.();
    }
    drain(isClosing);
  }

  function drain(isClosing: boolean): void {
    hub.changed();
    for (const attempt of waiting) if (attempt(isClosing)) waiting.delete(attempt);
  }

  const hub: Hub = {
    routes,
    waiting,

    admits(bus, name, { via, serial }: LinkTrail) {
      return !via || (!via.includes(idOf(bus)) && isNew(`${idOf(bus)} ${via[0]}`, serial!, name));
    },

    request(bus, name, payload, reply, source, hops = 0) {
      const findWays = (): Way[] => waysFor(routes, bus, name, source);
      const ways = findWays();
      const choice = choose(ways);
      if (choice === 'wait') return hold(ways, name, payload, reply, hops, findWays);
      return choice?.[0].call(choice[2], choice[1], payload, reply, hops);
    },

    changed() {
      if (!isStale) queueMicrotask(hub.flush);
      isStale = true;
    },

    flush() {
      if (!isStale) return;
      isStale = false;
      for (const route of routes) route.offer(offersFor(routes, route));
    },

    review(isClosing = false) {
      // Without this pause, the first worker to start would take all of a pool's early commands.
      if (!isPoolForming()) return release(isClosing);
      grace ??= setTimeout(release, GRACE_MS);
      drain(isClosing);
    },
  };
  return hub;
}
