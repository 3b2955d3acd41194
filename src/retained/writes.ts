// How a write gets its stamp, and how it comes to every follower in its way. topic.ts lists the rules.

import type { Wiring } from '../bus/wiring.js';
import { report, type ErrorHandler } from '../core/errors.js';
import { trailFrom } from '../link/events.js';
import type { Holder, LinkedBus, LinkTrail } from '../routing/members.js';
import { timeNow, type Stamp } from '../wire/protocol.js';
import { isOlderBus } from './earlier-releases.js';
import { noteAnswer } from './echoes.js';
import { isLater, isSameWrite, isWriteId, laterOf, newWriteId } from './stamps.js';
import {
  hasOnePeer,
  topicAt,
  type Arrival,
  type Holding,
  type Request,
  type Route,
  type RoutedMember,
  type Topic,
  type Write,
} from './topic.js';

const MAX_CROSSED = 200;

/** The buses of this realm that an event reaches, in order, each with its name for the event. */
function reachOf(bus: Wiring, name: string, reached = new Map<LinkedBus, string>()): Map<LinkedBus, string> {
  if (reached.has(bus)) return reached;
  reached.set(bus, name);
  for (const target of bus.pipedTo?.(name) ?? []) reachOf(target, name, reached);
  if (bus.parent) reachOf(bus.parent, bus.prefix + name, reached);
  return reached;
}

function holdingAt(topic: Topic, bus: LinkedBus, name: string): Holding | undefined {
  const slot = bus.slots?.get(name) as Holding;
  return topic.holdings.has(slot) ? slot : undefined;
}

export function noteTime(topic: Topic, [time]: Stamp): void {
  topic.clock = Math.max(topic.clock, time);
}

/**
 * Notes the time of a write that this side has refused. The writer keeps its value, so the next write here must have a
 * later stamp, or it couldn't replace that value.
 */
export function noteRefusal(bus: Wiring, name: string, stamp: Stamp): void {
  const topic = topicAt(bus, name);
  if (topic) noteTime(topic, stamp);
}

function stampOfLocalWrite(topic: Topic, { origin, name }: LinkTrail): Stamp {
  let time = Math.max(timeNow(), topic.clock + 1);
  for (const [reached, nameThere] of origin ? reachOf(origin, name!) : []) {
    time = Math.max(time, (topicAt(reached, nameThere)?.clock ?? 0) + 1);
  }
  return [time, newWriteId()];
}

/**
 * Stamps a write from a peer that sends no stamps. The time is the topic's clock plus one, so all the holders that
 * agreed before give the write the same stamp.
 */
function stampRemoteWrite(topic: Topic, { via, from }: LinkTrail): Stamp {
  const [origin] = via!;
  const stamp: Stamp = [topic.clock + 1, origin];
  const { route } = from as RoutedMember;
  // On a channel the write isn't noted as having crossed, so its stamp is sent back. Another holder on the channel may
  // have counted on from a different value.
  if (route && hasOnePeer(route)) noteCrossing(topic, route, stamp);
  return stamp;
}

/** Calls the subscribers that have yet to hear the holder's value. If one throws, the others are still called. */
export function notify({ subscribers }: Holder, name: string, onError?: ErrorHandler): void {
  const errors: unknown[] = [];
  for (const subscriber of subscribers) {
    try {
      subscriber();
    } catch (error) {
      errors.push(error);
    }
  }
  if (errors.length) report(errors, name, onError);
}

function restamp(holding: Holding, stamp: Stamp): void {
  const [time] = stamp;
  holding.stamp = stamp;
  holding.clock = time;
  for (const watcher of holding.watchers) watcher();
}

export function take(holding: Holding, value: unknown, stamp: Stamp, arrival: Arrival): void {
  holding.holder!.take(value);
  holding.arrival = arrival;
  restamp(holding, stamp);
}

/** Decides whether an event goes on, when the holder already has the event's write. */
function admitKnown(holding: Holding, trail: LinkTrail): boolean {
  if (holding.arrival === 'event' || trail.isCatchUp) return false;
  // The value has overtaken its event. Buses beyond this bus's links that only listen still need the event.
  if (holding.arrival === 'catchUp') trail.skipsHandlers = true;
  holding.arrival = 'event';
  return true;
}

/** Gives the value of an event to a holder, and says whether the event goes on. */
function offer(holding: Holding, value: unknown, trail: LinkTrail): boolean {
  const stamp = trail.stamp!;
  if (isSameWrite(stamp, holding.stamp)) {
    restamp(holding, laterOf(stamp, holding.stamp));
    return admitKnown(holding, trail);
  }
  if (isLater(holding.stamp, stamp)) return false;
  if (!isLater(stamp, holding.stamp)) return admitKnown(holding, trail);
  take(holding, value, stamp, trail.isCatchUp ? 'catchUp' : 'event');
  trail.isHeld = true;
  return true;
}

/**
 * Sees an event of a retained value before the handlers do, and returns whether the event goes on. An event that loses
 * to a later write doesn't go on.
 */
export function admitWrite(topic: Topic, bus: LinkedBus, name: string, args: unknown[], trail: LinkTrail): boolean {
  trail.stamp ??= trail.from ? stampRemoteWrite(topic, trail) : stampOfLocalWrite(topic, trail);
  noteTime(topic, trail.stamp);
  if (!trail.onEnd && trail.origin) {
    trail.onEnd = () => finishWrite(args, trail);
    if (isOlderBus(trail.origin)) queueMicrotask(trail.onEnd);
  }
  const holding = holdingAt(topic, bus, name);
  return !holding || offer(holding, args[0], trail);
}

/**
 * Called when a write's event has ended, to give the value to the followers that the event missed. If a handler stopped
 * the event before any holder or link had it, nothing was written.
 */
function finishWrite(args: unknown[], trail: LinkTrail): void {
  const { origin, name, stamp, from, passed, isHeld, isUndoable } = trail;
  const hasCrossed = isUndoable ? [...passed!].some((member) => member !== from) : !!passed;
  if (isHeld || hasCrossed) spread(origin!, name!, { args, stamp: stamp!, from, isSilent: true });
}

function noteAtRequest(request: Request, stamp: Stamp): void {
  const { crossed } = request;
  const [, id] = stamp;
  request.stamp = laterOf(request.stamp, stamp);
  if (!crossed || !isWriteId(id)) return;
  crossed.add(id);
  if (crossed.size > MAX_CROSSED) request.crossed = new Set([...crossed].slice(MAX_CROSSED / 2));
}

/** Notes that a write has crossed a link, in either direction. The peers don't need it again, and may now have it. */
export function noteCrossing(topic: Topic, route: Route, stamp: Stamp): void {
  const request = topic.requests.get(route);
  if (request) noteAtRequest(request, stamp);
  noteAtQuery(topic, route, stamp);
}

export function noteAtQuery(topic: Topic, route: Route, stamp: Stamp): void {
  const query = topic.queries.get(route);
  if (!query) return;
  query.stamp = laterOf(query.stamp, stamp);
  query.ceiling &&= laterOf(query.ceiling, stamp);
}

/** Sends a value by a link that has asked for it, unless the link has had that value or a later one. */
export function answer(topic: Topic, request: Request, name: string, write: Write): void {
  const { route, crossed } = request;
  const { args, stamp, isSilent } = write;
  const [, id] = stamp;
  if (!isLater(stamp, request.stamp)) return;
  // Tabs that each have a socket would otherwise pass a write round for ever, shifted a little later each time.
  const hasCrossed = crossed?.has(id);
  noteCrossing(topic, route, stamp);
  if (!hasCrossed) route.send({ kind: 'value', from: route.member.id!, name, args, stamp, isSilent });
}

function bringUpToDate(holding: Holding, write: Write): void {
  const { bus, name, holder } = holding;
  const { args, stamp, isSilent, from } = write;
  if (isLater(holding.stamp, stamp)) return;
  if (isLater(stamp, holding.stamp)) {
    if (isSameWrite(stamp, holding.stamp)) return restamp(holding, stamp);
    if (!isSilent) return bus.deliver(name, args, trailFrom(from, bus, name, { kind: 'value', stamp }));
    take(holding, args[0], stamp, 'silent');
  }
  // If the event was stopped, the subscribers haven't been told, even those of a holder that took the value.
  notify(holder!, name, bus.state?.options?.onError);
}

/**
 * Gives a write to each follower in its way that lacks it. Links get it before holders, so that nothing a holder's
 * handlers send can overtake the write.
 */
export function spread(origin: Wiring, name: string, write: Write): void {
  const holdings: Holding[] = [];
  for (const [bus, nameThere] of reachOf(origin, name)) {
    const topic = topicAt(bus, nameThere);
    if (!topic) continue;
    noteTime(topic, write.stamp);
    noteAnswer(topic, bus, write);
    for (const request of topic.requests.values()) {
      if (request.bus === bus) answer(topic, request, nameThere, write);
    }
    const holding = holdingAt(topic, bus, nameThere);
    if (holding) holdings.push(holding);
  }
  const errors: unknown[] = [];
  for (const holding of holdings) {
    try {
      if (holding.holder) bringUpToDate(holding, write);
    } catch (error) {
      errors.push(error);
    }
  }
  if (errors.length) report(errors, name);
}
